"""Voices that differ in loudness. docs/dialogue.md has the method."""
