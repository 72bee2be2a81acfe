"""Noise: hiss, fans and rumble."""
