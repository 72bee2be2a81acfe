"""The card for misaligned channels."""
