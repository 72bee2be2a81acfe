"""Clipping: peaks that were cut flat."""
