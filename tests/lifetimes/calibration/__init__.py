"""Stated errors against true ones, from failure probability 1e-30 to survival 1e-30.

``python -m tests.lifetimes.calibration [NAME ...]`` runs all of it, or the cases whose names begin so.
"""
