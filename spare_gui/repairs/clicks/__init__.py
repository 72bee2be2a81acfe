"""The card for clicks and dropouts, and its marks."""
