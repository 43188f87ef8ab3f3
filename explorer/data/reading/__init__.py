"""The reader, which turns a file into points in one pass. docs/architecture.md lists its stages."""
