"""The Declip card."""
