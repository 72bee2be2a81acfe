"""Finding what is wrong with a recording: where it is clipped, and how strong its noise is."""
