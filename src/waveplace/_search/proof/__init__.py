"""Branch and bound, which proves a placement optimal."""
