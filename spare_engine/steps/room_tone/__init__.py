"""Filling a stretch with the sound of its room."""
