"""From a file to points: formats give a table, its columns get roles, and its rows are cleaned."""
