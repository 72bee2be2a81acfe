"""The Restore panel, with a card for each kind of damage."""
