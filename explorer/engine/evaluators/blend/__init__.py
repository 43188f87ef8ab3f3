"""The evaluator of Σ w P / Σ w, which the classic, triangular and multinode methods share."""
