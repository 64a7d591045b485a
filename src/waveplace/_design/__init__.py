"""Permanent services: what is asked, and the core's search for a design."""
