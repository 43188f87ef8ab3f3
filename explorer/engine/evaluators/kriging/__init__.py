"""Small kriging models on overlapping patches: their blend, and their estimated parameters."""
