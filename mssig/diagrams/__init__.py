"""Layered decision diagrams: ordering, building, combining and sweeping. Knows nothing of reliability."""
