"""Builds an index once, and asks it many questions on a Dask cluster.

Only the index's path and identity travel: each worker maps the same file. On a real cluster, put
the file where every machine sees it under the same path.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from distributed import Client, LocalCluster

import opacdb


def best(weight: int, index: opacdb.Index) -> opacdb.Answer:
    return index.solve(at_most={"weight": weight, "length": 90}, exact=True)


def main(folder: Path) -> None:
    values = np.random.default_rng(1).integers(1, 31, size=(200, 3))
    frame = pd.DataFrame(values, columns=["price", "weight", "length"])
    index = opacdb.build(
        frame, folder / "cables.opac", maximize="price", at_most=["weight", "length"]
    )
    weights = range(10, 101, 10)
    with (
        LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        answers = client.gather(client.map(best, weights, index=index))
    for weight, answer in zip(weights, answers, strict=True):
        print(f"weight at most {weight}: price {answer.objective} from {answer.count} cables")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
