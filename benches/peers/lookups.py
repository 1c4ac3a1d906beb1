"""Times the Python package's lookups for `python.rs`, which says how.

Its arguments are an index with the parameters `w1` and `w2`, and a file of their limits as pairs of
native doubles. For each line of its input it runs one round, and prints the nanoseconds for each
query of `lookup`, `numpy.searchsorted` and `lookup_many`.
"""

import sys
import time
from collections.abc import Callable

import numpy as np
import opacdb

index = opacdb.open(sys.argv[1])
first, second = np.fromfile(sys.argv[2]).reshape(-1, 2).T.copy()
pairs = list(zip(first[:5000].tolist(), second[:5000].tolist(), strict=True))
ordered = np.sort(np.resize(first, index.info.rectangles))


def one_by_one() -> int:
    for w1, w2 in pairs:
        index.lookup(at_most={"w1": w1, "w2": w2})
    return len(pairs)


def searchsorted() -> int:
    for w1, _ in pairs:
        np.searchsorted(ordered, w1)
    return len(pairs)


def in_bulk() -> int:
    return index.lookup_many(at_most={"w1": first, "w2": second}).objective.size


def warm(rival: Callable[[], int]) -> float:
    rival()
    start = time.perf_counter_ns()
    queries = rival()
    return (time.perf_counter_ns() - start) / queries


for _ in sys.stdin:
    print(*map(warm, [one_by_one, searchsorted, in_bulk]), flush=True)
