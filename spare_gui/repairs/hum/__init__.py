"""The card for hum, and its marks in the spectrogram."""
