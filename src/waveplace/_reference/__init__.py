"""The plain-Python twins of the core, which `waveplace.reference` makes public."""
