"""Support code for compilation, threads, cancellation, caching and size limits."""
