"""The Grid tab: the paper's methods side by side, on one stretch."""
