"""A folder for each kind of damage. `kind.py` says what each offers, and `kinds.py` lists them."""
