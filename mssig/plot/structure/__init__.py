"""Drawings of a system's structure."""
