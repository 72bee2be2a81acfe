"""Seeded damage for the files that SPARE parses."""

import cProfile
import json
import os

# Multiplies the number of damaged files that each test tries.
ROUNDS = int(os.environ.get("SPARE_FUZZ_ROUNDS", "1"))
ODD_VALUES = (
    *(None, True, 0, -1, 2, 0.5, 1e308, 10**400, float("nan"), float("inf"), "", "tonal", "\ud800"),
    *([], {}, [[]], [None, None], [[1, 2], 3], ["#"], {"rows": []}, [{}], [[[[0.5]]]], ["\0"]),
)


class Effort(cProfile.Profile):
    """Counts the `calls` made within it, which no machine's speed can change."""

    @property
    def calls(self):
        return sum(entry.callcount for entry in self.getstats())


def mutated(value, chance, keys):
    """`value` with one part of it replaced, or with one of the `keys` added somewhere."""
    if chance.random() < 0.15 or not (value and isinstance(value, dict | list)):
        return chance.choice(ODD_VALUES)
    key = chance.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if isinstance(value, dict) and chance.random() < 0.2:
        return value | {chance.choice(list(keys)): chance.choice(ODD_VALUES)}
    value = value.copy()
    value[key] = mutated(value[key], chance, keys)
    return value


def scratched(data, chance):
    """`data` with a byte dropped or replaced, or cut short."""
    at = chance.randrange(len(data))
    new = chance.choice((b"", b'"', b",", b"\n", b"\0", b"nan", b"9" * 400, chance.randbytes(2)))
    return data[:at] + new + data[at + 1 :] * (chance.random() < 0.9)


def mangled_json(data, chance, keys):
    if chance.random() < 0.25:
        return scratched(data, chance)
    return json.dumps(mutated(json.loads(data), chance, keys)).encode()
