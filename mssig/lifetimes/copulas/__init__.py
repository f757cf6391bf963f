"""Copulas, one family to a file."""
