"""The needed columns of a pandas frame as an Arrow table.

A frame's own `__arrow_c_stream__` converts every column, and fails if one holds mixed objects.
"""

from typing import Any

import pandas as pd
import pyarrow as pa

from ._arguments import labels


def can_label(column: Any) -> bool:
    """Whether its cells are single values, to judge by the first that is there."""
    if isinstance(column.dtype, pd.ArrowDtype):
        kind = column.dtype.pyarrow_dtype
        odd = (pa.types.is_nested, pa.types.is_duration, pa.types.is_interval)
        return not any(is_odd(kind) for is_odd in odd)
    if column.dtype != object:
        return bool(column.dtype.kind != "c")
    first = next((cell for cell in column if pd.isna(cell) is not True), None)
    return not pd.api.types.is_list_like(first)


def table(columns: list[Any]) -> Any:
    return pa.table({str(at): _array(column) for at, column in enumerate(columns)})


def _array(column: Any) -> Any:
    kind = column.dtype
    if isinstance(kind, pd.CategoricalDtype):
        codes = column.array.codes
        return _array(kind.categories).take(pa.array(codes, mask=codes < 0))
    if isinstance(kind, pd.SparseDtype):
        return _array(pd.Series(column.to_numpy()))
    if kind.kind == "c":
        # A type that is refused. As text, 2j would be 2 with a unit.
        return pa.nulls(len(column), pa.struct([("real", pa.float64()), ("imag", pa.float64())]))
    if isinstance(kind, pd.ArrowDtype | pd.StringDtype) or kind.kind in "biufM":
        try:
            return pa.array(column, from_pandas=True)
        except pa.ArrowException:
            pass  # Long doubles and the other byte order are read from their text.
    # Arrow would guess one type for mixed objects, and store a period as its ordinal.
    return pa.array(labels(column), pa.large_string(), mask=pd.Series(column).isna().to_numpy())
