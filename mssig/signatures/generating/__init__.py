"""The signatures of a whole family at once, from its generating function."""
