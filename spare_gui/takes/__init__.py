"""The list of takes, and Degrade."""
