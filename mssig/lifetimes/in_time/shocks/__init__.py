"""The states in time under independent exponential shocks, each of which fails a set of components."""
