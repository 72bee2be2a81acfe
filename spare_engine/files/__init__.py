"""Reading and writing audio files, in chunks, so that memory does not grow with their length."""
