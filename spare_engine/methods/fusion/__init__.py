"""Fusion: project and shrink on a whole stretch's STFT, with several models at once."""
