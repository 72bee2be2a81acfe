"""The card for rumble."""
