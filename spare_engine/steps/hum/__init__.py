"""Steady lines at any pitch: mains hum, buzz and whine."""
