"""From audio to the pixels and curves of one view. Plain NumPy, run in jobs."""
