"""Plain data on its way to and from files: JSON, CSV and GraphML."""
