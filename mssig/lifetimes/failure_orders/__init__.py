"""The law of the order in which the components fail, and the relative quality function."""
