"""The networks, and their weights. docs/networks.md says how each was made."""
