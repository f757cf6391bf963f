"""Reliability at given component probabilities: values, polynomials and importance."""
