"""Errors, checks, limits, progress and paths: what every other stage uses."""
