"""Steps, each in a folder of its own: the kinds of damage, and the effects."""
