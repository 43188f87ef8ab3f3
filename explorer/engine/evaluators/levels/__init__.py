"""Surfaces that are sums of ever finer corrections, as both iterative methods build them."""
