"""Quadratics through single nodes, fitted by least squares, and their blend within radii."""
