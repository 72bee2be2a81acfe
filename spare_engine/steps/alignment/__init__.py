"""A channel of a stereo pair that is late, reversed in polarity, or dead."""
