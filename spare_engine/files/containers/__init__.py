"""What lies around the samples in each kind of file: reading it, and writing it again.

No parser here trusts a size or a count, and none raises on damaged input. What it cannot take in
is named in `Metadata.unread`.
"""
