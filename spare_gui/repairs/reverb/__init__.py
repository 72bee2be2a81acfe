"""The card for a bare room."""
