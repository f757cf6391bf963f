"""Fault-tree files."""
