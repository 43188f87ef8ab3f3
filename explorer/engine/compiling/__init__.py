"""Compiling the kernels before they are needed, without holding up a server."""
