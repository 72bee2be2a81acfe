"""A whole delivery: one file or its tracks, and what is written beside them."""
