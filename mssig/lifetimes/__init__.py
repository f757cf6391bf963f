"""Laws of the component lifetimes and the relative quality function."""
