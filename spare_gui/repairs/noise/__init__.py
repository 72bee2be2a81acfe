"""The Denoise card."""
