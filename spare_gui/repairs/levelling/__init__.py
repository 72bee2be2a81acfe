"""The card for voices that differ in loudness."""
