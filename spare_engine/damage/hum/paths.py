"""The cheapest path through a table of costs."""

import numpy as np

from spare_engine.damage.hum.slow import Indices, Real


def cheapest_path(costs: Real, places: Real, switch_cost: float = 0.0) -> Indices:
    """Viterbi's search through `costs`, which is (times, states).

    A move between two states costs the distance between their `places`, plus `switch_cost`.
    """
    states = np.arange(len(places))
    distances = np.abs(places[:, None] - places)
    moves = (distances + switch_cost * (distances > 0)).astype(np.float32)
    origins = np.zeros(costs.shape, np.intp)
    totals = costs[0]
    for time in range(1, len(costs)):
        ways = totals.astype(np.float32) + moves
        origins[time] = ways.argmin(axis=1)
        totals = ways[states, origins[time]] + costs[time]
    path = np.full(len(costs), totals.argmin())
    for time in range(len(costs) - 1, 0, -1):
        path[time - 1] = origins[time, path[time]]
    return path
