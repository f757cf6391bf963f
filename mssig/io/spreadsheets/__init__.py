"""Tables in CSV, text and xlsx files: their cells, and the sets and lifetimes in them."""
