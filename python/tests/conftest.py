"""A small stock of cables, its index, and every set of its rows to check answers against."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import opacdb


@pytest.fixture(scope="session")
def cables() -> pd.DataFrame:
    values = np.random.default_rng(7).integers(1, 31, size=(12, 3))
    frame = pd.DataFrame(values, columns=["price", "weight", "length"])
    frame.insert(0, "name", [f"cable {at}" for at in range(len(frame))])
    return frame


@pytest.fixture(scope="session")
def sets(cables: pd.DataFrame) -> pd.DataFrame:
    """The totals of each set of cables, and a column of 0 or 1 for each cable."""
    chosen = np.arange(1 << len(cables))[:, None] >> np.arange(len(cables)) & 1
    totals = {name: chosen @ cables[name].to_numpy() for name in ["price", "weight", "length"]}
    return pd.DataFrame(chosen, columns=cables["name"]).assign(**totals, rows=chosen.sum(axis=1))


@pytest.fixture(scope="session")
def index(cables: pd.DataFrame, tmp_path_factory: pytest.TempPathFactory) -> opacdb.Index:
    path = tmp_path_factory.mktemp("index") / "cables.opac"
    opacdb.build(cables, path, maximize="price", at_most=["weight", "length"])
    return opacdb.open(path)


@pytest.fixture
def out(tmp_path: Path) -> Path:
    return tmp_path / "out.opac"
