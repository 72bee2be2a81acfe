"""The window's state, without widgets: the takes, and what of them is chosen and in view."""
