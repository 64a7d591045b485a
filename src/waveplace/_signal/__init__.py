"""Signal quality: what GNPy says of a mode on each link, and the margins that follow from it."""
