"""Small kriging models on overlapping patches, their blend, and the estimate of their parameters."""
