"""The questions that users ask, and the results that save, load and rerun."""
