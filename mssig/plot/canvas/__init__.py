"""What every figure is made of: its style, layout, text, bars, cells and curves."""
