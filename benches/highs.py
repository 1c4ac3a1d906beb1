"""Ratios against HiGHS, the MIP solver that comes with SciPy. Above 1 we are ahead.

    cargo build --release
    python benches/highs.py [--quick] [--opac BINARY] [queries] [builds]
    python benches/highs.py exact --instances FOLDER [--instances FOLDER]...

Tables are seeded and uniform, with values to a million. HiGHS is timed in this process,
on a model that is already in arrays. `opac` is timed from outside, start-up included.

queries  At a gap of 5%, on an index built at 0.05, with limits uniform over each axis.
         HiGHS has presolve off, which only costs it time here. `opac` answers the same
         queries on one thread, without printing rows, in a batch that repeats them so
         that start-up is a small part. The ratio is of mean times. Each side's value
         must be within the other's bound.
builds   A whole build from CSV on all cores, at slack = gap = 0.1, beside the mean of
         those HiGHS queries on 100,000 rows. The median of three.
exact    `opac solve --exact` beside HiGHS at a gap of 0, with presolve on or off,
         whichever is faster on that instance. Both must reach the published optimum.
         A folder holds tables with the header `id,profit,w1,...,wn`, and `optima.csv`
         with the columns `file`, `budgets` (separated by spaces) and `optimum`.

The figures also go to `target/tmp/results`, for `plots.py`.
"""

import argparse
import csv
import json
import math
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize  # type: ignore[import-untyped, unused-ignore]

TARGET = Path(__file__).resolve().parent.parent / "target"
GAP = 0.05
# HiGHS works in floats, so its values and bounds are compared within this share.
TOLERANCE = 1e-7

Numbers = NDArray[np.float64]
Answer = dict[str, Any]


@dataclass(frozen=True)
class Table:
    path: Path
    profits: Numbers
    weights: Numbers  # a line for each limit

    @staticmethod
    def read(path: Path) -> "Table":
        cells = np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)
        return Table(path, cells[:, 1], cells[:, 2:].T.copy())

    @staticmethod
    def generate(folder: Path, rows: int, parameters: int) -> "Table":
        path = folder / f"{rows}-{parameters}.csv"
        values = np.random.default_rng(2003).integers(1, 10**6 + 1, (rows, 1 + parameters))
        header = ",".join(["id", "profit", *weight_names(parameters)])
        cells = np.column_stack([np.arange(1, rows + 1), values])
        np.savetxt(path, cells, fmt="%d", delimiter=",", header=header, comments="")
        return Table.read(path)


def weight_names(count: int) -> list[str]:
    return [f"w{number + 1}" for number in range(count)]


@dataclass(frozen=True)
class Solved:
    value: float
    bound: float
    seconds: float


def highs(table: Table, limits: Numbers, gap: float, *, presolve: bool) -> Solved:
    model: dict[str, Any] = {
        "c": -table.profits,
        "constraints": optimize.LinearConstraint(table.weights, ub=limits),
        "integrality": np.ones(len(table.profits)),
        "bounds": optimize.Bounds(0, 1),
        "options": {"mip_rel_gap": gap, "presolve": presolve},
    }
    start = time.perf_counter()
    result = optimize.milp(**model)
    seconds = time.perf_counter() - start
    if not result.success:
        sys.exit(f"error: HiGHS failed on {table.path}: {result.message}")
    value = float(table.profits @ np.round(result.x))
    return Solved(value, -result.mip_dual_bound, seconds)


@dataclass(frozen=True)
class Opac:
    binary: Path

    def run(self, *arguments: object) -> tuple[str, float]:
        """What the command prints, and the median seconds of three runs."""
        command, times = [str(word) for word in (self.binary, *arguments)], []
        for _ in range(3):
            start = time.perf_counter()
            ended = subprocess.run(command, capture_output=True, text=True, check=False)
            times.append(time.perf_counter() - start)
            if ended.returncode != 0:
                sys.exit(f"error: {' '.join(command)} failed\n{ended.stderr}")
        return ended.stdout, statistics.median(times)

    def build(self, table: Table, accuracy: float) -> tuple[Path, float]:
        index = table.path.with_suffix(".opac")
        limits = [f"--at-most={name}" for name in weight_names(len(table.weights))]
        flags = ["--maximize=profit", *limits, "--slack", accuracy, "--gap", accuracy]
        return index, self.run("build", table.path, "-o", index, *flags)[1]

    def ask(self, *arguments: object) -> tuple[list[Answer], float]:
        printed, seconds = self.run(*arguments, "--format=json", "--no-rows")
        lines = printed.splitlines()
        return [json.loads(line, parse_float=Decimal) for line in lines], seconds


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *rows])


def save(name: str, figures: Sequence[tuple[str, float, float]]) -> None:
    if figures:
        header = ["case", "our_seconds", "highs_seconds"]
        write_csv(TARGET / "tmp" / "results" / f"{name}.csv", header, figures)


def report(case: str, ours: float, theirs: float) -> tuple[str, float, float]:
    print(f"{case}: {theirs / ours:.1f}x")
    print(f"    opacdb {ours * 1e3:.3f} ms, HiGHS {theirs * 1e3:.1f} ms", flush=True)
    return case, ours, theirs


class Queries:
    """Seeded queries on a table of two parameters, which HiGHS has answered."""

    def __init__(self, folder: Path, rows: int, count: int) -> None:
        self.table = Table.generate(folder, rows, 2)
        shares = np.random.default_rng(25_000).random((count, 2))
        self.limits = np.floor(shares * self.table.weights.sum(axis=1))
        self.solved = [highs(self.table, it, GAP, presolve=False) for it in self.limits]
        self.seconds = statistics.fmean(it.seconds for it in self.solved)

    def compare(self, opac: Opac, lines: int) -> Iterable[tuple[str, float, float]]:
        index, _ = opac.build(self.table, GAP)
        batch, repeats = index.with_suffix(".queries"), lines // len(self.limits)
        write_csv(batch, weight_names(2), self.limits.astype(int).tolist() * repeats)
        for mode, flags in [("--gap 0.05", ["--gap", GAP]), ("default", [])]:
            answers, seconds = opac.ask("query", index, "--batch", batch, "--threads=1", *flags)
            for answer, solved in zip(answers, self.solved * repeats, strict=True):
                check_agreement(answer, solved)
            case = f"query vs highs ({len(self.table.profits)} rows, {mode})"
            yield report(case, seconds / len(answers), self.seconds)


def check_agreement(answer: Answer, solved: Solved) -> None:
    value, bound = float(answer["objective"]), float(answer["bound"])
    close = answer["within_limits"] and bound <= value * (1 + GAP + TOLERANCE)
    if not close or max(value, solved.value) > min(bound, solved.bound) * (1 + TOLERANCE):
        sys.exit(f"error: opac and HiGHS disagree: {answer} and {solved}")


def generated(opac: Opac, cases: Sequence[str], folder: Path, *, quick: bool) -> None:
    small, large, largest = (100, 1000, 5000) if quick else (1000, 100_000, 1_000_000)
    lines = 40 if quick else 5000
    figures: list[tuple[str, float, float]] = []
    queries = Queries(folder, large, 2 if quick else 10)
    if "queries" in cases:
        figures += Queries(folder, small, 4 if quick else 100).compare(opac, lines)
        figures += queries.compare(opac, lines)
    if "builds" in cases:
        for rows, parameters, count in [(largest, 2, 1), (large, 3, 10)]:
            table = Table.generate(folder, rows, parameters)
            _, seconds = opac.build(table, 0.5 if quick else 0.1)
            ours, theirs = f"{rows} rows, {parameters} parameters", f"{count} x {large} rows"
            case = f"build vs highs ({ours}; {theirs})"
            figures.append(report(case, seconds, count * queries.seconds))
    save("highs", figures)


def solve_instance(opac: Opac, folder: Path, line: dict[str, str]) -> tuple[str, float, float]:
    table, budgets = Table.read(folder / line["file"]), line["budgets"].split()
    optimum, names = Decimal(line["optimum"]), weight_names(len(budgets))
    limits = [f"--at-most={name}={it}" for name, it in zip(names, budgets, strict=True)]
    [answer], ours = opac.ask("solve", table.path, "--maximize=profit", *limits, "--exact")
    if (answer["status"], answer["objective"]) != ("optimal", optimum):
        sys.exit(f"error: the optimum of {table.path} is {optimum}, but opac gave {answer}")
    runs = [highs(table, np.array(budgets, float), 0, presolve=it) for it in (True, False)]
    if not all(math.isclose(run.value, optimum, rel_tol=TOLERANCE) for run in runs):
        sys.exit(f"error: the optimum of {table.path} is {optimum}, but HiGHS gave {runs}")
    name, theirs = f"{folder.name}/{table.path.stem}", min(run.seconds for run in runs)
    print(f"{name:36} opacdb {ours * 1e3:8.1f} ms   HiGHS {theirs * 1e3:8.1f} ms", flush=True)
    return name, ours, theirs


def summarize(name: str, figures: Sequence[tuple[str, float, float]]) -> None:
    cases, ours, theirs = zip(*figures, strict=True)
    case = f"exact vs highs ({name}, geometric mean of {len(figures)})"
    report(case, statistics.geometric_mean(ours), statistics.geometric_mean(theirs))
    wins = sum(our < their for _, our, their in figures)
    slowest, which = max(zip(ours, cases, strict=True))
    print(f"    ahead on {wins}; our slowest is {which}, {slowest * 1e3:.1f} ms")


def exact(opac: Opac, folders: Sequence[Path], *, quick: bool) -> None:
    groups = []
    for folder in folders:
        listing = folder / "optima.csv"
        lines = list(csv.DictReader(listing.read_text(encoding="utf-8").splitlines()))
        if not lines or not {"file", "budgets", "optimum"} <= lines[0].keys():
            sys.exit(f"error: {listing} must list instances by file, budgets and optimum")
        chosen = lines[:5] if quick else lines
        groups.append([solve_instance(opac, folder, line) for line in chosen])
    for folder, group in zip(folders, groups, strict=True):
        summarize(folder.name, group)
    figures = [figure for group in groups for figure in group]
    if len(groups) > 1:
        summarize("all", figures)
    save("highs-exact", figures)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="*", help="queries, builds or exact (default: all)")
    parser.add_argument("--opac", type=Path, default=TARGET / "release" / "opac")
    parser.add_argument("--instances", type=Path, action="append", default=[])
    parser.add_argument("--quick", action="store_true", help="small sizes, as a trial")
    options = parser.parse_args()
    cases = options.cases or ["queries", "builds", *(["exact"] if options.instances else [])]
    if unknown := set(cases) - {"queries", "builds", "exact"}:
        parser.error(f"no case is called {min(unknown)}; there are queries, builds and exact")
    if "exact" in cases and not options.instances:
        parser.error("exact needs --instances FOLDER")
    opac = Opac(options.opac.resolve())
    try:
        opac.run("--version")
        if {"queries", "builds"} & set(cases):
            (TARGET / "tmp").mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=TARGET / "tmp") as folder:
                generated(opac, cases, Path(folder), quick=options.quick)
        if "exact" in cases:
            exact(opac, [it.resolve() for it in options.instances], quick=options.quick)
    except OSError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
