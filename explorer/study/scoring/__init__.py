"""How good a setting is: errors, comparisons, sweeps and orders of convergence."""
