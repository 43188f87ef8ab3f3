"""Algorithms that choose tuples, the groups of nodes on which local polynomials are built."""
