"""Reliability, its decomposition, orders, ageing, importance and design."""
