"""Rumble, DC offset, and thumps of air in speech."""
