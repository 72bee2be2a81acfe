"""The reverberation of a bare room. docs/dialogue.md has the method."""
