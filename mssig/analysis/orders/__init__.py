"""Stochastic orders and ageing classes."""
