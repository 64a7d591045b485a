"""The record that every result is, and the files that it writes."""
