"""Stage 5: rows are selected, checked and merged."""
