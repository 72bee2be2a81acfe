"""The spectrogram as a tool: selecting in time and frequency, and what acts on that."""
