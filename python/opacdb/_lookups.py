"""Lookups for arrays of limits, a chunk at a time."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Number, items
from ._errors import ArgumentError
from ._results import Info, Lookups

# Ctrl-C is obeyed between this many lookups, whose limits fit the processor's cache.
_CHUNK = 1 << 13
# A float holds every whole number below this, and prints as it.
_WHOLE = 10**15


class Found(NamedTuple):
    """Where the native module puts the results of one chunk."""

    objectives: NDArray[np.float64]
    bounds: NDArray[np.float64]
    totals: list[NDArray[np.float64]]
    sizes: NDArray[np.int64]
    feasible: NDArray[np.uint8]
    within_limits: NDArray[np.uint8]


def arrays(
    keyword: str, limits: Mapping[str, ArrayLike | None] | None
) -> list[tuple[str, NDArray[Any]]]:
    """The limits that have values."""
    found = []
    for column, values in items(keyword, limits):
        if values is None:
            continue
        array = np.asarray(values)
        if array.dtype.kind not in "iufOU":
            raise TypeError(f"{keyword}[{column!r}] takes numbers, not {array.dtype}")
        if np.ma.is_masked(values) or (array.dtype.kind == "f" and np.isnan(array).any()):
            raise ArgumentError(f"{keyword}[{column!r}] has missing values; use inf for no limit")
        found.append((column, array))
    return found


def look_up(index: _native.Index, info: Info, limits: list[tuple[int, NDArray[Any]]]) -> Lookups:
    """`limits` has each array after the place of its parameter."""
    try:
        shape = np.broadcast_shapes(*(values.shape for _, values in limits))
    except ValueError:
        shapes = " and ".join(str(values.shape) for _, values in limits)
        raise ArgumentError(f"limits of shapes {shapes} cannot be broadcast together") from None
    placed = [
        np.asarray(np.inf if it.direction == "at_most" else -np.inf) for it in info.parameters
    ]
    for place, values in limits:
        placed[place] = values
    are_floats = all(map(_fits_floats, placed))
    # Spreading a small array over a large grid is left to the chunks, which bounds its memory.
    spread = [np.broadcast_to(values, shape) for values in placed]
    flat = [it.reshape(-1) if it.ndim < 2 or it.flags.c_contiguous else it.flat for it in spread]

    columns, size = index.limited_columns(), math.prod(shape)
    floats, count = np.empty((2 + len(columns), size)), np.empty(size, np.int64)
    flags = np.empty((2, size), np.uint8)
    for start in range(0, size, _CHUNK):
        part = slice(start, start + _CHUNK)
        chunk = [(_floats if are_floats else _numbers)(values[part]) for values in flat]
        objective, bound, *totals = floats[:, part]
        index.lookup_many(chunk, Found(objective, bound, totals, count[part], *flags[:, part]))
    objective, bound, *totals = (row.reshape(shape) for row in floats)
    feasible, within_limits = (row.reshape(shape) for row in flags.view(np.bool_))
    return Lookups(
        feasible=feasible,
        objective=objective,
        bound=bound,
        totals=dict(zip(columns, totals, strict=True)),
        count=count.reshape(shape),
        within_limits=within_limits,
    )


def _fits_floats(values: NDArray[Any]) -> bool:
    if values.dtype.kind in "iu":
        return values.size == 0 or -_WHOLE < int(values.min()) <= int(values.max()) < _WHOLE
    return values.dtype.kind == "f" and values.itemsize <= 8


def _floats(values: NDArray[Any]) -> NDArray[np.float64]:
    """`values` as doubles, each still the number that it prints as."""
    if values.dtype.kind == "f" and values.itemsize < 8:
        # Widened directly, the float32 0.7 would be 0.699999988.
        values = values.astype(str)
    return np.require(values, np.float64, ["C", "A"])


def _numbers(values: NDArray[Any]) -> list[Number]:
    return list(values)
