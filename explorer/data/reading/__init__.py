"""The file reader. It parses a file into a table, gives the columns roles and cleans the rows."""
