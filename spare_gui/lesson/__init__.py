"""The lesson, in a panel beside the views."""
