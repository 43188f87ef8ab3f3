"""One module per subcommand. Each defines `run`, and all except `serve` define `add_flags`."""
