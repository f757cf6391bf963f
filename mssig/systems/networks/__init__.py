"""Structures on a network: connection and flow."""
