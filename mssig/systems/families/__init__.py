"""Named families of systems, and the catalogue of all small ones."""
