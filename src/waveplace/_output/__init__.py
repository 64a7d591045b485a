"""Results on their way to files: one module a format, and one that writes them all."""
