"""Results: saved whole, or exported as tables."""
