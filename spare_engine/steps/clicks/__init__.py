"""Clicks, crackle, spikes and dropouts."""
