"""The commands of `spare` that need no window."""
