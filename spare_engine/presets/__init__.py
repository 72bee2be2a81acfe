"""Steps in files."""
