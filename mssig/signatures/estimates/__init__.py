"""Estimates of signatures from random failure orders, for systems past exact reach."""
