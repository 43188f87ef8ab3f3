"""Points sampled from known functions, and the experiments made on them."""
