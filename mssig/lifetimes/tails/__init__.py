"""Both tails of one distribution, each to its own relative accuracy and with its error."""
