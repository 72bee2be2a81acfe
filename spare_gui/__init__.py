"""The window of SPARE. Nothing in this package is public API."""

import os

# The engine has a thread for each core. OpenBLAS's own would only spin beside them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
