"""Structures of components with several states: their descriptions, their diagram and their levels."""
