"""The jobs: seeded tables in the shape of those that people bring, each with its question."""

from collections.abc import Callable
from functools import partial
from statistics import NormalDist

import numpy as np
from model import Cells, Job, Whole
from numpy.random import Generator

Recipe = Callable[[Generator], Job]


def whole(values: Cells) -> Whole:
    return np.rint(values).astype(np.int64)


def named(prefix: str, numbers: Cells) -> Cells:
    return np.char.add(prefix, numbers.astype(str))


def lineup(random: Generator, top: int = 1) -> Job:
    """Eight basketball players under a salary cap, from a slate of eight games."""
    size, spots = 260, ["PG", "SG", "SF", "PF", "C"]
    salary = 3000 + 100 * whole(np.minimum(random.gamma(1.2, 18, size), 90))
    team = random.integers(16, size=size)
    points = whole(np.maximum(salary * 0.5 + random.normal(-300, 450, size), 0))
    columns = {"spot": random.choice(spots, size), "salary": salary, "points": points}
    job = Job({"team": named("t", team), "game": named("g", team // 2), **columns}, "points")
    job.maximize("points")
    job.limit("salary", "<=", 100 * int(random.integers(460, 501)))
    job.limit("count", "=", 8)
    job.per("count", "<=", 2, "team")
    job.per("count", "<=", 3, "game")
    for spot in spots:
        job.count_where("spot", [spot], ">=", 1)
    job.count_where("spot", spots[:2], ">=", 3)
    job.count_where("spot", spots[2:4], ">=", 3)
    job.top, job.differ = top, 4 if top > 1 else 1
    return job


def squad(random: Generator, span: str | None = None) -> Job:
    """Fifteen footballers of 700. Each has a row as reserve, as starter and as captain."""
    players, lines = 700, {"goal": (2, 1), "back": (5, 3), "middle": (5, 2), "front": (3, 1)}
    cost = 40 + whole(np.minimum(random.gamma(1, 12, players), 95))
    form = whole(np.maximum(20 * np.sqrt(cost - 37) + random.normal(0, 32, players), 0))
    line = random.choice(list(lines), players, p=[0.11, 0.34, 0.42, 0.13])
    club = named("c", random.integers(20, size=players))
    each = {"player": named("p", np.arange(players)), "club": club, "line": line, "cost": cost}
    columns = {name: np.tile(cells, 3) for name, cells in each.items()}
    role = np.repeat(["reserve", "starter", "captain"], players)
    job = Job({**columns, "role": role, "points": np.outer([10, 100, 200], form).ravel()}, "points")
    job.maximize("points", "0" if span is None else "0.002")
    job.limit("cost", "<=", int(random.integers(800, 861)), span)
    job.per("count", "<=", 1, "player")
    job.per("count", "<=", 3, "club")
    job.count_where("role", ["captain"], "=", 1)
    job.count_where("role", ["reserve"], "=", 4)
    for name, (bought, fielded) in lines.items():
        job.count_where("line", [name], "=", bought)
        sign, playing = (
            "=" if name == "goal" else ">=",
            (columns["line"] == name) & (role != "reserve"),
        )
        text = f"count(where line = {name} and role != reserve) {sign} {fielded}"
        job.rule(text, playing, sign, fielded)
    return job


def loadout(random: Generator, pieces: int = 300, span: str | None = None) -> Job:
    """A piece of gear for each of six slots, with a minimum for four of five stats."""
    size, stats = 6 * pieces, ["power", "haste", "vigour", "focus", "guard"]
    values = random.integers(4, 31, (5, size)) * (random.random((5, size)) < 0.6)
    job = Job({"slot": named("s", np.arange(size) % 6), **dict(zip(stats, values, strict=True))})
    job.maximize("power", "0" if span is None else "0.05")
    for at, stat in enumerate(stats[1:]):
        job.limit(stat, ">=", 102 - 9 * at + pieces // 10, span if at < 2 else None)
    job.per("count", "=", 1, "slot")
    return job


# A nutrient, its limit in hundredths, and the range that an index covers.
DAY = [
    ("energy", "<=", 220_000, "1200..3500"),
    ("sodium", "<=", 230_000, "1000..3500"),
    ("fibre", ">=", 3_000, "15..45"),
    ("fat", "<=", 7_000, "30..120"),
    ("calcium", ">=", 100_000, "600..1500"),
    ("starch", ">=", 20_000, "100..300"),
    ("count", "<=", 12, ""),
    ("sugar", "<=", 5_000, ""),
    ("vitamin_c", ">=", 9_000, ""),
]


def diet(
    random: Generator, limits: int, gap: str = "0", parameters: int = 0, *, ranged: bool = True
) -> Job:
    """The most protein in a day, from 8,000 foods. A question allows three servings of each."""
    size = 8000
    solids = 100 * random.beta(1.6, 2.2, (size, 1))
    protein, fat, starch = (solids * random.dirichlet([0.8, 0.6, 1.0], size)).T

    def trace(median: float, spread: float, share: float) -> Cells:
        return random.lognormal(np.log(median), spread, size) * (random.random(size) < share)

    amounts = {"protein": protein, "fat": fat, "starch": starch}
    amounts["energy"] = np.rint(4 * protein + 9 * fat + 4 * starch)
    amounts |= {
        "fibre": starch * random.beta(1, 8, size),
        "sugar": starch * random.beta(1, 2, size),
    }
    amounts |= {"sodium": np.rint(trace(90, 1.5, 0.97)), "calcium": np.rint(trace(25, 1.3, 0.97))}
    amounts["vitamin_c"] = trace(4, 1.6, 0.45)
    job = Job({name: whole(100 * it) for name, it in amounts.items()}, " ".join(amounts))
    job.maximize("protein", gap)
    for at, (name, sign, units, span) in enumerate(DAY[:limits]):
        job.limit(name, sign, units, (span if ranged else "") if at < parameters else None)
    if not parameters:
        job.allow_copies(3)
    return job


def ledger(random: Generator, entries: int, matched: int, *, few: bool = False) -> Job:
    """Which debits and credits, of up to half a million, make an amount to the cent?"""
    amount = random.integers(1_000, 50_000_000, entries) * np.where(
        random.random(entries) < 0.3, -1, 1
    )
    job = Job({"amount": amount}, "amount")
    job.limit("amount", "=", random.choice(amount, matched, replace=False).sum())
    if few:
        job.limit("count", "<=", matched)
    return job


def projects(random: Generator) -> Job:
    """200 projects that cost early and pay back late. Some need another, and some clash."""
    size = 200
    trend = np.array([[1.0], [0.7], [0.4], [0.1], [-0.2]])
    outlay = whole(trend * random.uniform(20, 400, (5, size)) + random.normal(0, 18, (5, size)))
    value = whole(outlay[:3].sum(axis=0) * random.uniform(-0.1, 0.6, size))
    years = {f"year{at + 1}": it for at, it in enumerate(outlay)}
    job = Job({"unit": named("u", random.integers(12, size=size)), "value": value, **years})
    job.maximize("value")
    for name, it in years.items():
        job.limit(name, "<=", round(0.22 * it.sum()))
    job.per("count", ">=", 2, "unit")
    for at in range(120):
        first, second = random.choice(size, 2, replace=False)
        weights, clash = np.zeros(size, np.int64), at % 3 == 0
        weights[[first, second]] = 1, 1 if clash else -1
        text = f"chosen(r{first}) {'+' if clash else '-'} chosen(r{second}) <= {int(clash)}"
        job.rule(text, weights, "<=", int(clash))
    return job


def loans(random: Generator) -> Job:
    """A pool from 20,000 loans, with a weighted average score and a cap for each region."""
    size = 20_000
    balance, score = whole(random.lognormal(12, 0.5, size)), random.integers(580, 821, size)
    interest = whole(balance * (12 - score / 100 + random.normal(0, 0.6, size)))
    region = named("r", random.geometric(0.08, size) % 50)
    job = Job(
        {"region": region, "balance": balance, "score": score, "interest": interest}, "interest"
    )
    job.maximize("interest", "0.0001")
    job.limit("balance", "<=", 500_000_000)
    job.per("balance", "<=", 25_000_000, "region")
    job.rule("sum(balance * score) >= 720 * balance", balance * (score - 720), ">=", 0)
    return job


def offers(random: Generator, span: str | None = None) -> Job:
    """One of five discounts, or none, for each of 40,000 customers."""
    customers, depth = 40_000, np.arange(1, 6)
    spend = random.lognormal(4, 0.6, (customers, 1))
    lift = random.random((customers, 1)) * depth**0.6 * random.uniform(0.8, 1.2, (customers, 5))
    columns = {"cost": whole(5 * spend * depth).ravel(), "gain": whole(20 * spend * lift).ravel()}
    job = Job({"customer": named("c", np.arange(customers).repeat(5)), **columns}, "cost gain")
    job.maximize("gain", "0.0001" if span is None else "0.01")
    job.limit("cost", "<=", 15_000_000, span)
    job.per("count", "<=", 1, "customer")
    return job


def line_items(random: Generator, size: int) -> dict[str, Cells]:
    """The distributions of TPC-H's line items, with discount and tax as amounts."""
    quantity = random.integers(1, 51, size)
    price = quantity * random.integers(90_000, 210_000, size)
    shares = {"discount": random.integers(11, size=size), "tax": random.integers(9, size=size)}
    return {"price": price, "quantity": quantity} | {
        it: price * by // 100 for it, by in shares.items()
    }


def package(items: dict[str, Cells], hardness: int, gap: str) -> Job:
    """After Mai and others (2024): 30 random rows meet the limits once in 10^hardness tries."""
    job, chance = Job(items, "price discount tax"), 10 ** (-hardness / 3)
    job.maximize("price", gap)
    for name, sign, quantile in [
        ("quantity", ">=", 1 - chance),
        ("discount", "<=", chance),
        ("tax", ">=", (1 - chance) / 2),
        ("tax", "<=", (1 + chance) / 2),
    ]:
        total = NormalDist(30 * items[name].mean(), 30**0.5 * items[name].std())
        job.limit(name, sign, round(total.inv_cdf(quantile)))
    job.limit("count", ">=", 15)
    job.limit("count", "<=", 45)
    return job


def packing(profit: Whole, weights: Whole, limits: Cells, gap: str, span: str | None = None) -> Job:
    job = Job({"profit": profit} | {f"w{at + 1}": it for at, it in enumerate(weights)})
    job.maximize("profit", gap)
    for at, limit in enumerate(limits):
        job.limit(f"w{at + 1}", "<=", limit, span)
    return job


def many_limits(random: Generator, size: int, limits: int, gap: str) -> Job:
    """Chu and Beasley's (1998) correlated instances, at a tightness of a quarter."""
    weights = random.integers(1, 1001, (limits, size))
    profit = whole(weights.mean(axis=0) + 500 * random.random(size))
    return packing(profit, weights, weights.sum(axis=1) // 4, gap)


def halves(random: Generator, sizes: int, gap: str, span: str | None = None) -> Job:
    """Rows of just over a half, a quarter... of the limit: after Jooken and others (2022)."""
    limit = 10**10
    bases = ((limit >> np.arange(1, sizes + 1)) + 100_000).repeat(400 // sizes)
    bases = np.concatenate([bases, np.zeros(120, np.int64)])
    profit, weight = bases + random.integers(1, 201, (2, len(bases)))
    return packing(profit, weight[None], np.array([limit]), gap, span)


def correlated(random: Generator, size: int, *, is_circle: bool) -> Job:
    """Two of Pisinger's (2005) hard classes, with weights to ten million."""
    most = 10**7
    weight = random.integers(1, most + 1, size)
    circle = 2 / 3 * np.sqrt(4.0 * most**2 - (weight - 2.0 * most) ** 2)
    profit = whole(circle) if is_circle else weight + most // 10
    return packing(profit, weight[None], np.array([weight.sum() // 2]), "0")


def market_split(random: Generator) -> Job:
    """Four exact totals on 30 rows, after Cornuejols and Dawande (1999), with a planted set."""
    weights = random.integers(100, size=(4, 30))
    job = Job({f"w{at + 1}": it for at, it in enumerate(weights)})
    for name, total in zip(list(job.columns), weights @ (random.random(30) < 0.5), strict=True):
        job.limit(name, "=", total)
    return job


def roster(random: Generator) -> Job:
    """The cheapest of 500 shifts that give 25 workers their hours, and cover 14 days."""
    size = 500
    worker, day = named("w", random.integers(25, size=size)), random.integers(14, size=size)
    hours, pay = random.integers(4, 11, size), random.integers(50, 200, size)
    job = Job({"worker": worker, "day": named("d", day), "hours": hours, "pay": pay})
    job.minimize("pay")
    job.per("hours", "<=", 40, "worker")
    job.per("hours", ">=", 16, "worker")
    job.per("hours", ">=", 45, "day")
    return job


def assignment(random: Generator, agents: int, tasks: int) -> Job:
    """Each task goes to one agent, who has so many hours: the generalized assignment problem."""
    agent, task = np.divmod(np.arange(agents * tasks), tasks)
    hours, cost = random.integers(5, 26, len(task)), random.integers(10, 51, len(task))
    job = Job({"agent": named("a", agent), "task": named("t", task), "hours": hours, "cost": cost})
    job.minimize("cost")
    job.per("count", "=", 1, "task")
    job.per("hours", "<=", int(0.8 * hours.sum() / agents**2), "agent")
    return job


def vans(random: Generator) -> Job:
    """Ten vans hold half of the weight of 200 parcels: the multiple knapsack problem."""
    van, parcel = np.divmod(np.arange(2000), 200)
    weight, value = random.integers(10, 1001, (2, 200))
    names = {"van": named("v", van), "parcel": named("p", parcel)}
    job = Job({**names, "weight": weight[parcel], "value": value[parcel]})
    job.maximize("value", "0.001")
    job.per("count", "<=", 1, "parcel")
    job.per("weight", "<=", weight.sum() // 20, "van")
    return job


def departments(random: Generator) -> Job:
    """2,000 requests from 100 departments, each with money and hours, under one budget for all."""
    size, count = 2000, 100
    cost, hours = random.integers(10, 200, (2, size))
    columns = {"cost": cost, "hours": hours, "value": random.integers(10, 300, size)}
    job = Job({"department": named("d", random.integers(count, size=size)), **columns})
    job.maximize("value")
    job.limit("cost", "<=", cost.sum() // 4)
    job.per("cost", "<=", cost.sum() // count // 3, "department")
    job.per("hours", "<=", hours.sum() // count // 3, "department")
    return job


def best_match(random: Generator) -> Job:
    """The fewest of 50 entries that make an amount."""
    job = ledger(random, 50, 20)
    job.minimize("count")
    return job


QUESTIONS: dict[str, Recipe] = {
    "line-up": lineup,
    "line-up, 50 best": partial(lineup, top=50),
    "squad with a captain": squad,
    "loadout": loadout,
    "diet with servings": partial(diet, limits=9),
    "ledger of 36": partial(ledger, entries=36, matched=15),
    "ledger of 400": partial(ledger, entries=400, matched=150),
    "ledger, 4 of 600": partial(ledger, entries=600, matched=4, few=True),
    "projects": projects,
    "loans": loans,
    "offers": offers,
    "package, hardness 5": lambda random: package(line_items(random, 100_000), 5, "0.001"),
    "package, hardness 11": lambda random: package(line_items(random, 100_000), 11, "0.001"),
    "100 rows, 5 limits": partial(many_limits, size=100, limits=5, gap="0"),
    "250 rows, 10 limits": partial(many_limits, size=250, limits=10, gap="0.004"),
    "100 rows, 30 limits": partial(many_limits, size=100, limits=30, gap="0.02"),
}

INDEXES: dict[str, Recipe] = {
    "halves of one size": partial(halves, sizes=1, gap="0.01", span=""),
    "halves of nine sizes": partial(halves, sizes=9, gap="0.01", span=""),
    "diet, 2 whole axes": partial(diet, limits=5, gap="0.05", parameters=2, ranged=False),
    "diet, 3 ranges": partial(diet, limits=3, gap="0.02", parameters=3),
    "diet, 6 ranges": partial(diet, limits=6, gap="0.1", parameters=6),
    "loadout, 2 ranges": partial(loadout, pieces=100, span="60..150"),
    "squad, 1 range": partial(squad, span="700..1100"),
    "offers, 1 whole axis": partial(offers, span=""),
}

HARD: dict[str, Recipe] = {
    "halves of nine sizes, exact": partial(halves, sizes=9, gap="0"),
    "strongly correlated, 1,000 rows": partial(correlated, size=1000, is_circle=False),
    "circle, 1,000 rows": partial(correlated, size=1000, is_circle=True),
    "100 rows, 10 limits, exact": partial(many_limits, size=100, limits=10, gap="0"),
    "market split": market_split,
    "fewest of 50 entries": best_match,
    "roster with hours by worker and by day": roster,
    "100 tasks for 10 agents": partial(assignment, agents=10, tasks=100),
    "200 tasks for 20 agents": partial(assignment, agents=20, tasks=200),
    "200 parcels in 10 vans, to 0.1%": vans,
    "100 departments with two budgets": departments,
}
