"""Binary, multistate and probabilistic structures; families; networks; the catalogue."""
