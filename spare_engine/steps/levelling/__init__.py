"""Voices that differ in loudness. docs/delivery.md has the method."""
