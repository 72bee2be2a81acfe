"""The lists of takes and of edits, and Degrade."""
