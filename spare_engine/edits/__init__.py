"""Running steps in order, over pieces and threads."""
