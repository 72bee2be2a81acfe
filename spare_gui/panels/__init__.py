"""The controls around the views, and the dialogs."""
