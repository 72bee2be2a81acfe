"""A blind ABX trial."""

import math
import random


class Trial:
    """In each round X is A (0) or B (1) at random, and the listener says which."""

    def __init__(self, rounds: int) -> None:
        self.rounds = rounds
        self.answered = self.correct = 0
        self.hidden = random.getrandbits(1)

    @property
    def finished(self) -> bool:
        return self.answered >= self.rounds

    @property
    def p_value(self) -> float:
        """The chance of doing at least this well by guessing."""
        ways = sum(math.comb(self.answered, n) for n in range(self.correct, self.answered + 1))
        return float(ways / 2**self.answered)

    def answer(self, side: int) -> None:
        self.answered += 1
        self.correct += side == self.hidden
        self.hidden = random.getrandbits(1)
