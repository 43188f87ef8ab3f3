"""Point sets sampled from known functions, and experiments that measure errors on those sets."""
