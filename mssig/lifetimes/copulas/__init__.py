"""Copulas, one family to a file. `coupling` has what each must answer, and `families` has their names."""
