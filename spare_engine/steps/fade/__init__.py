"""Fades."""
