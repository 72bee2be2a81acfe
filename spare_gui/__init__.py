"""The window of SPARE. Nothing in this package is public API."""
