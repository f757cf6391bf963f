"""Verdicts for every common margin under an exchangeable copula, by the distortion function."""
