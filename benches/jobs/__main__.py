"""The kinds of job that people bring, beside the faster of HiGHS and CP-SAT.

    cargo build --release
    python benches/jobs [questions] [indexes] [hard] [--seed N]... [--only TEXT] [--cap SECONDS]
    python benches/jobs package [--rows N] [--seed N]...

It needs numpy, scipy and ortools, and `package` needs pyarrow. Tables are generated from the
seed. Our time is the whole process, from a CSV file; a peer's is its solving alone, on a model
that is already made. HiGHS runs with presolve and without. Every set of either side is added up
in integers, and no set of a peer may beat our bound. A peer whose set breaks a constraint, or
whose proof one of our sets refutes, has not finished. Markdown goes to standard output.

questions  With no index. The ratio is the peer's time over ours.
indexes    The build, at a slack equal to the gap, as a number of the peer's queries.
hard       Classes from the literature that were made to be hard, and budgets on groups.
package    A package query on line items from Parquet, to 1%, at each hardness from 1 to 13.
"""

import argparse
import sys
import tempfile
import zlib
from pathlib import Path

import numpy as np
import ours
import recipes
from model import Job
from report import Lap, duration, table

from peers import Peers

TARGET = Path(__file__).resolve().parents[2] / "target"
GROUPS = {"questions": recipes.QUESTIONS, "indexes": recipes.INDEXES, "hard": recipes.HARD}


def lap(name: str, job: Job, path: Path, peers: Peers, options: argparse.Namespace) -> Lap:
    job.write_csv(path)
    result = ours.solve(options.opac, job, path, options.limit)
    # However short the cap, a peer has time enough to show that we lose.
    limit = max(options.cap, min(3 * result.seconds, options.limit))
    best = Lap(result.seconds, result.is_solved, None, limit)
    for attempt in peers.attempts(name, job, limit):
        if attempt.value is None:
            continue
        if result.bound is not None and attempt.value > result.bound:
            raise ours.WrongAnswerError(f"{attempt.peer} has {attempt.value}, over {result.bound}")
        claimed = attempt.value + job.program.gap * abs(attempt.value)
        if attempt.seconds is not None and (result.value is None or result.value <= claimed):
            best = Lap(result.seconds, result.is_solved, attempt.peer, attempt.seconds)
    return best


def race(group: str, folder: Path, peers: Peers, options: argparse.Namespace) -> None:
    laps: dict[str, list[Lap]] = {}
    for name, recipe in GROUPS[group].items():
        for seed in options.seed if options.only in name else []:
            job = recipe(np.random.default_rng([seed, zlib.crc32(name.encode())]))
            try:
                done = lap(name, job, folder / "table.csv", peers, options)
            except ours.WrongAnswerError as error:
                sys.exit(f"error: {name}, seed {seed}: {error}")
            laps.setdefault(name, []).append(done)
            times = f"{duration(done.ours)}; {done.peer or 'no peer'} {duration(done.theirs)}"
            print(f"{name}, seed {seed}: opac {times}", file=sys.stderr)
    if laps:
        print(f"{group}:\n\n{table(laps, options.seed, is_index=group == 'indexes')}\n", flush=True)


def package(folder: Path, options: argparse.Namespace) -> None:
    import pyarrow  # type: ignore[import-untyped, unused-ignore]
    from pyarrow import parquet

    lines = {hardness: f"| {hardness} |" for hardness in range(1, 14)}
    for seed in options.seed:
        items, path = (
            recipes.line_items(np.random.default_rng(seed), options.rows),
            folder / "items.parquet",
        )
        columns = {name: it if name == "quantity" else it / 100 for name, it in items.items()}
        parquet.write_table(pyarrow.table({"id": np.arange(options.rows), **columns}), path)
        for hardness in lines:
            try:
                result = ours.solve(
                    options.opac, recipes.package(items, hardness, "0.01"), path, 60
                )
            except ours.WrongAnswerError as error:
                sys.exit(f"error: hardness {hardness}, seed {seed}: {error}")
            cell = f"**unsolved** after {duration(result.seconds)}"
            if result.is_solved and result.value and result.bound:
                cell = f"{duration(result.seconds)}, within {result.bound / result.value - 1:.2%}"
            lines[hardness] += f" {cell} |"
            print(f"hardness {hardness}, seed {seed}: {cell}", file=sys.stderr)
    print(f"package, {options.rows:,} rows:\n")
    print("| Hardness |", " | ".join(f"Seed {seed}" for seed in options.seed), "|")
    print("|---" * (1 + len(options.seed)) + "|", *lines.values(), sep="\n")


def main() -> None:
    raw = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser("benches/jobs", description=__doc__, formatter_class=raw)
    parser.add_argument("groups", nargs="*", help="default: questions and indexes")
    parser.add_argument("--opac", type=Path, default=TARGET / "release" / "opac")
    parser.add_argument("--seed", type=int, action="append", help="default: 1")
    parser.add_argument("--only", default="", help="the jobs whose name has this text")
    parser.add_argument("--cap", type=float, default=20, help="a peer's seconds (default: 20)")
    parser.add_argument("--limit", type=float, default=20, help="our seconds (default: 20)")
    parser.add_argument("--rows", type=int, default=6_000_000, help="for package")
    options = parser.parse_args()
    options.seed = options.seed or [1]
    if unknown := set(options.groups) - {*GROUPS, "package"}:
        parser.error(
            f"no group is called {min(unknown)}; there are {', '.join(GROUPS)} and package"
        )
    if not any(options.only in name for group in GROUPS.values() for name in group):
        parser.error(f"no job's name has {options.only!r}")
    if not options.opac.is_file():
        parser.error(f"there is no {options.opac}; run `cargo build --release`, or pass --opac")
    (TARGET / "tmp").mkdir(parents=True, exist_ok=True)
    peers = Peers()
    try:
        with tempfile.TemporaryDirectory(dir=TARGET / "tmp") as folder:
            for group in options.groups or ["questions", "indexes"]:
                if group == "package":
                    package(Path(folder), options)
                else:
                    race(group, Path(folder), peers, options)
    finally:
        peers.close()


if __name__ == "__main__":
    main()
