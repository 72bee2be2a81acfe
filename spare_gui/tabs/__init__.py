"""The tabs in the middle of the window, each an arrangement of views and controls."""
