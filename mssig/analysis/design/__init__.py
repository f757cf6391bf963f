"""Comparing designs, and choosing one."""
