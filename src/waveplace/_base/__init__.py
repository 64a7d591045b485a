"""Errors, checks, limits, paths and the run context: what every other stage uses."""
