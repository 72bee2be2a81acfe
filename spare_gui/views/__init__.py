"""The plots, and the tabs that arrange them. Views read the workspace and never each other."""
