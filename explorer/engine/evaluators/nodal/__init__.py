"""Least-squares quadratics through each node, blended with weights of limited radius."""
