"""The plots. They read the workspace, and never each other."""
