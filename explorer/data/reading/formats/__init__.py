"""Stages 1 and 2: a file is unpacked, and parsed into cells and the metadata that it states."""
