"""Edits, and the renderer that turns a list of them into blocks of audio."""
