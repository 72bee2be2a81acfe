"""What Find similar finds. Importing this does not load the compiler."""

from typing import NamedTuple

LEAST_SCORE, USUAL_SCORE = 0.4, 0.6  # To be listed, and to be ticked.
MOST_MATCHES = 500


class Match(NamedTuple):
    """The sound occurs again so many `frames` later. A `score` of 1 is a perfect likeness."""

    frames: int
    score: float
