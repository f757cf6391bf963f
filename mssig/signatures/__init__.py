"""One-system, survival and joint signatures; conversions; generating functions; estimates."""
