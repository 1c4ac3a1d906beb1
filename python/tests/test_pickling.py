"""An index travels as its path and identity, and an answer as its values."""

import os
import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import opacdb

PROBLEM = {"maximize": "price", "at_most": "weight"}


def test_an_index_pickles_as_its_absolute_path(cables, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    index = opacdb.build(cables, "near.opac", **PROBLEM)
    monkeypatch.chdir(tmp_path.parent)
    pickled = pickle.dumps(index)
    assert len(pickled) < len(os.fsencode(tmp_path)) + 100
    copy = pickle.loads(pickled)
    assert (copy.path, copy.info) == (tmp_path / "near.opac", index.info)
    assert copy.solve(at_most={"weight": 50}).ids == index.solve(at_most={"weight": 50}).ids


def test_unpickling_takes_the_same_index_built_again_and_no_other(cables, out):
    pickled = pickle.dumps(opacdb.build(cables, out, **PROBLEM))
    opacdb.build(cables, out, **PROBLEM)
    assert pickle.loads(pickled).info.rows == len(cables)
    for other, options in [(cables[::-1], {}), (cables.assign(name="x"), {}), (cables, {"gap": 0})]:
        opacdb.build(other, out, **PROBLEM, **options)
        with pytest.raises(opacdb.ChangedError, match=out.name):
            pickle.loads(pickled)
    out.unlink()
    with pytest.raises(FileNotFoundError):
        pickle.loads(pickled)


def test_a_pickled_answer_needs_no_file(cables, out):
    answer = opacdb.build(cables, out, **PROBLEM, keep="length").solve(at_most={"weight": 50})
    pickled, expected = pickle.dumps(answer), (repr(answer), answer.ids, answer.kept)
    del answer
    out.unlink()
    copy = pickle.loads(pickle.dumps(pickle.loads(pickled)))
    assert (repr(copy), copy.ids, copy.kept) == expected
    assert list(cables["name"].iloc[copy.positions]) == copy.ids


def test_the_workers_of_a_dask_cluster_answer_from_one_file():
    example = Path(__file__).parents[1] / "examples/cluster.py"
    printed = subprocess.check_output([sys.executable, example], text=True, timeout=100)
    found = re.findall(r"at most (\d+): price (\d+)", printed)
    assert len(found) == 10

    values = np.random.default_rng(1).integers(1, 31, size=(200, 3))
    best = np.zeros((101, 91), dtype=int)
    for price, weight, length in values:
        taken = best[:-weight, :-length] + price
        best[weight:, length:] = np.maximum(best[weight:, length:], taken)
    assert [int(price) for _, price in found] == [best[int(weight), 90] for weight, _ in found]
