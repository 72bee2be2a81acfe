"""Spectral repair: mending a region of time and frequency that the user has drawn."""
