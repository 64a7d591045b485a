"""Searches that are judged by simulated calls: capacity, load curves and plans."""
