"""What surrounds the work: the banner, the status bar, the welcome and the dialogs."""
