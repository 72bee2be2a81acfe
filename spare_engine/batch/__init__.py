"""Restoring files into files, for the command line and the window alike."""
