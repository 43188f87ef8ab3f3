"""How the engine runs: compiling, threads, cancelling, the cache and size limits."""
