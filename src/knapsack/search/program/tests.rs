//! The search of integer programs against brute force, with every kind of constraint.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::cutting::Cutting;
use super::proof::Proof;
use super::root::Root;
use super::run::Run;
use crate::Cancel;
use crate::knapsack::formulation::Formulation;
use crate::knapsack::incumbent::Incumbent;
use crate::knapsack::testing::{MemoryTree, random_limits, random_rows};
use crate::knapsack::{
    Aim, Goal, Hint, Instance, Meter, MultiKnapsack, Outcome, Pins, Ranking, Set, Window,
};
use crate::model::{Constraints, Copies, Dense, Family, Sparse, Tolerance};

type Members = Vec<(u32, u32)>;

pub(in crate::knapsack) struct Case {
    pub rows: Vec<Vec<i64>>,
    pub limits: Vec<Window>,
    pub constraints: Constraints,
}

fn window(rng: &mut Pcg64, low: i64, high: i64) -> Window {
    let at = i128::from(rng.random_range(low..=high));
    match rng.random_range(0..8) {
        0 => Window { low: at, high: at + i128::from(rng.random_range(0..=high / 2)) },
        1 => Window { low: at / 2, ..Window::OPEN },
        _ => Window { high: at, ..Window::OPEN },
    }
}

fn random_constraints(rng: &mut Pcg64, rows: u32, may_nest: bool) -> Constraints {
    let mut all = Constraints::default();
    for _ in 0..rng.random_range(1..=3) {
        let weights = Arc::new((0..rows).map(|_| rng.random_range(-3..=12)).collect::<Vec<i64>>());
        let count = rng.random_range(1..=rows.div_ceil(2));
        let groups =
            (0..rows).map(|at| if rng.random_ratio(1, 9) { Family::NO_GROUP } else { at % count });
        let groups = Arc::new(groups.collect());
        match rng.random_range(0..if may_nest { 7 } else { 6 }) {
            0 => all.dense.push(Dense { weights, window: window(rng, 0, 3 * i64::from(rows)) }),
            1 | 2 => all.families.push(Family {
                groups,
                count,
                weights: None,
                window: window(rng, 1, 2),
            }),
            3 => all.families.push(Family {
                groups,
                count,
                weights: Some(weights),
                window: window(rng, 0, 20),
            }),
            4 | 5 => {
                let first = rng.random_range(0..rows - 1);
                let entries = vec![
                    (first, 1),
                    (rng.random_range(first + 1..rows), [1, -1][rng.random_range(0..2)]),
                ];
                all.sparse.push(Sparse { entries: entries.into(), window: window(rng, 0, 1) });
            }
            _ => all.disjunctions.push(
                (0..rng.random_range(2..=3))
                    .map(|_| random_constraints(rng, rows, false))
                    .collect(),
            ),
        }
    }
    all
}

impl Case {
    pub fn random(rng: &mut Pcg64, most_columns: usize) -> Self {
        let has_copies = rng.random_ratio(1, 4);
        let count = rng.random_range(2..=if has_copies { 6 } else { 11 });
        let (columns, size) =
            (rng.random_range(1..=most_columns), [3, 30, 1000][rng.random_range(0..3)]);
        let rows = random_rows(rng, count as usize, columns, size);
        let mut limits = random_limits(rng, &rows, size);
        for limit in limits.iter_mut().filter(|_| rng.random_ratio(1, 3)) {
            *limit = Window::OPEN;
        }
        let mut constraints = random_constraints(rng, count, true);
        if has_copies {
            constraints.copies =
                Copies::Each(Arc::new((0..count).map(|_| rng.random_range(0..4)).collect()));
        }
        Self { rows, limits, constraints }
    }

    fn total(&self, set: &Members, column: usize) -> i64 {
        set.iter().map(|&(at, copies)| self.rows[at as usize][column] * i64::from(copies)).sum()
    }

    fn fits(&self, set: &Members) -> bool {
        self.limits
            .iter()
            .zip(1..)
            .all(|(limit, column)| limit.holds(self.total(set, column).into()))
            && self.constraints.hold(set)
    }

    /// Every set that fits, with its profit.
    pub fn sets(&self) -> Vec<(i64, Members)> {
        let mut sets: Vec<Members> = vec![Vec::new()];
        for at in 0..self.rows.len() as u32 {
            for set in sets.clone() {
                sets.extend(
                    (1..=self.constraints.copies.of(at))
                        .map(|copies| [&set[..], &[(at, copies)]].concat()),
                );
            }
        }
        sets.into_iter()
            .filter(|set| self.fits(set))
            .map(|set| (self.total(&set, 0), set))
            .collect()
    }

    fn solve(&self, gap: Tolerance, meter: &mut Meter) -> Outcome {
        let (tree, limits) = (MemoryTree::new(&self.rows), &self.limits[..]);
        let instance = Instance::new(&tree, &self.constraints, Pins::NONE, limits);
        let mut solver = MultiKnapsack::new(&instance, limits, &Hint::default(), gap).unwrap();
        let outcome = solver
            .search(Goal { limits, allowed: limits, aim: Aim::Gap(gap) }, Outcome::UNKNOWN, meter)
            .unwrap();
        if let Some(set) = &outcome.best {
            let members: Members = set.members().collect();
            assert!(set.fits(limits) && self.constraints.hold(&members));
            assert!(
                set.totals
                    .iter()
                    .enumerate()
                    .all(|(column, &total)| total == self.total(&members, column))
            );
        }
        outcome
    }
}

#[test]
fn no_step_of_the_search_loses_the_optimum_of_its_region() {
    let (mut rng, cancel) = (Pcg64::seed_from_u64(5), Cancel::new());
    let checked = super::audit::with(|| {
        for turn in 0..400 {
            let mut case = Case::random(&mut rng, if turn % 20 == 0 { 64 } else { 3 });
            case.constraints.disjunctions.clear();
            case.solve(Tolerance::percent([0, 0, 5][turn % 3]), &mut Meter::new(None, &cancel));
        }
    });
    assert!(checked > 600, "{checked}");
}

#[test]
fn leaving_out_dominated_rows_keeps_the_optimum() {
    let (mut rng, cancel, mut feasible) = (Pcg64::seed_from_u64(6), Cancel::new(), 0);
    for turn in 0..60 {
        let rows = random_rows(&mut rng, 48, 2, 30);
        let pair: Vec<_> = rows[..2].to_vec();
        let (limits, mut constraints) =
            (random_limits(&mut rng, &pair, 30), Constraints::default());
        if turn % 2 == 0 {
            constraints = random_constraints(&mut rng, 48, true);
        }
        let (groups, window) =
            (Arc::new((0..48).map(|at| at % 2).collect()), Window { high: 1, ..Window::OPEN });
        constraints.families.push(Family { groups, count: 2, weights: None, window });
        let case = Case { rows, limits, constraints };
        let pairs = (0..50).flat_map(|a| (a + 1..50).map(move |b| [a, b]));
        let sets = pairs.map(|pair| {
            pair.into_iter().filter(|at| *at < 48).map(|at| (at, 1)).collect::<Members>()
        });
        let best = sets.filter(|set| case.fits(set)).map(|set| case.total(&set, 0)).max();
        let outcome = case.solve(Tolerance::ZERO, &mut Meter::new(None, &cancel));
        assert_eq!((outcome.best.map(|set| set.profit()), outcome.bound), (best, best), "{turn}");
        feasible += usize::from(best.is_some());
    }
    assert!(feasible > 20, "{feasible}");
}

#[test]
fn a_table_too_large_for_the_memory_gives_a_set_and_a_true_bound() {
    let (mut rng, cancel) = (Pcg64::seed_from_u64(7), Cancel::new());
    let rows: Vec<Vec<i64>> =
        (0..12_000).map(|_| vec![rng.random_range(1..1000), rng.random_range(1..1000)]).collect();
    let (groups, window) =
        (Arc::new((0..12_000).map(|at| at / 3).collect()), Window { high: 1, ..Window::OPEN });
    let constraints = Constraints {
        families: vec![Family { groups, count: 4000, weights: None, window }],
        ..Constraints::default()
    };
    let case = Case { rows, limits: vec![Window { high: 200_000, ..Window::OPEN }], constraints };
    let solve = |memory| {
        case.solve(Tolerance::percent(1), &mut Meter::new(None, &cancel).with_resources(memory, 1))
    };
    let (roomy, cramped) = (solve(Meter::MEMORY), solve(1 << 19));
    assert!(
        cramped.best.is_some()
            && cramped.bound > roomy.bound
            && roomy.proves(Tolerance::percent(1))
    );
}

#[test]
fn every_kind_of_constraint_gives_the_optimum_of_brute_force() {
    let (mut rng, cancel, mut feasible) = (Pcg64::seed_from_u64(1), Cancel::new(), 0);
    for turn in 0..1500 {
        let case = Case::random(&mut rng, if turn % 20 == 0 { 64 } else { 4 });
        let best = case.sets().iter().map(|set| set.0).max();
        let gap = Tolerance::percent([0, 0, 10][turn % 3]);
        let outcome = case.solve(gap, &mut Meter::new(None, &cancel));
        assert!(
            outcome.proves(gap) && outcome.bound >= best,
            "{turn}: {outcome:?} beside {best:?}"
        );
        assert_eq!(outcome.best.is_some(), best.is_some(), "{turn}");
        feasible += usize::from(best.is_some());
    }
    assert!((500..1400).contains(&feasible), "{feasible}");
}

#[test]
fn ranking_gives_the_best_of_the_sets_that_are_left() {
    let (mut rng, cancel, mut given) = (Pcg64::seed_from_u64(2), Cancel::new(), 0);
    for turn in 0..300 {
        let case = Case::random(&mut rng, 2);
        let differ = if matches!(case.constraints.copies, Copies::Same(1)) {
            [1, 2, 3][turn % 3]
        } else {
            1
        };
        let (tree, mut left, mut ranking) =
            (MemoryTree::new(&case.rows), case.sets(), Ranking::new(differ));
        for _ in 0..25 {
            let meter = &mut Meter::new(None, &cancel);
            let next = ranking
                .next(&tree, &case.constraints, Pins::NONE, &case.limits, Tolerance::ZERO, meter)
                .unwrap();
            let best = left.iter().map(|set| set.0).max();
            assert_eq!((next.best.as_ref().map(Set::profit), next.bound), (best, best), "{turn}");
            let Some(set) = next.best else { break };
            let members: Members = set.members().collect();
            assert!(left.iter().any(|other| other.1 == members), "{turn}");
            let outside =
                |a: &Members, b: &Members| a.iter().filter(|it| !b.contains(it)).count() as u32;
            left.retain(|(_, other)| outside(other, &members) + outside(&members, other) >= differ);
            given += 1;
        }
    }
    assert!(given > 1500, "{given}");
}

/// Rows of a profit and a weight in `count` groups, each with one budget or count, under one budget
/// for all; and the optimum, from a table over that budget.
fn grouped(rng: &mut Pcg64, count: u32, size: u32, is_weighted: bool) -> (Case, i64) {
    let rows: Vec<Vec<i64>> = (0..count * size)
        .map(|_| {
            let weight = rng.random_range(1..=9);
            vec![10 * weight + rng.random_range(-20..40), weight]
        })
        .collect();
    let weights: Vec<i64> =
        rows.iter().map(|_| if is_weighted { rng.random_range(1..30) } else { 1 }).collect();
    let most = if is_weighted { 40 } else { rng.random_range(1..=2) };
    let window = Window { low: rng.random_range(0..=1), high: most };
    let budget = (count * rng.random_range(4..7)) as usize;

    let mut best = vec![0; budget + 1];
    for first in (0..count * size).step_by(size as usize) {
        let mut next = vec![i64::MIN / 2; budget + 1];
        for mask in 0..1 << size {
            let members =
                || (0..size).filter(move |at| mask >> at & 1 == 1).map(|at| (first + at) as usize);
            if window.holds(members().map(|at| weights[at]).sum::<i64>().into()) {
                let [profit, weight] =
                    [0, 1].map(|column| members().map(|at| rows[at][column]).sum::<i64>());
                for (new, old) in next.iter_mut().skip(weight as usize).zip(&best) {
                    *new = (old + profit).max(*new);
                }
            }
        }
        best = next;
    }
    let groups = Arc::new((0..count * size).map(|at| at / size).collect());
    let family = Family { groups, count, weights: is_weighted.then(|| weights.into()), window };
    let constraints = Constraints { families: vec![family], ..Constraints::default() };
    (
        Case { rows, limits: vec![Window { high: budget as i128, ..Window::OPEN }], constraints },
        best[budget],
    )
}

#[test]
fn many_groups_give_the_optimum_of_a_dynamic_program() {
    let (mut rng, cancel) = (Pcg64::seed_from_u64(3), Cancel::new());
    for turn in 0..12 {
        let (case, best) = grouped(&mut rng, [30, 120, 800][turn % 3], 4, turn % 2 == 1);
        let gap = Tolerance::ZERO;
        let outcome = Meter::new(None, &cancel).capped(100_000_000, |meter| case.solve(gap, meter));
        assert!(
            outcome.proves(gap) && outcome.bound == Some(best),
            "{turn}: {:?} beside {best}",
            outcome.bound
        );
    }
}

/// A knapsack with five correlated limits and a count for each group, which takes many nodes.
fn hard(rng: &mut Pcg64) -> Case {
    let row = |_| {
        let weights: Vec<i64> = (0..5).map(|_| rng.random_range(1..1000)).collect();
        [vec![weights.iter().sum::<i64>() / 5 + rng.random_range(0..500)], weights].concat()
    };
    let rows: Vec<Vec<i64>> = (0..60).map(row).collect();
    let window = Window { high: 3, ..Window::OPEN };
    let family = Family {
        groups: Arc::new((0..60).map(|at| at % 10).collect()),
        count: 10,
        weights: None,
        window,
    };
    let constraints = Constraints { families: vec![family], ..Constraints::default() };
    Case { rows, limits: vec![Window { high: 7500, ..Window::OPEN }; 5], constraints }
}

#[test]
fn the_answer_is_the_same_on_any_number_of_threads_and_true_in_little_memory() {
    let (mut rng, cancel) = (Pcg64::seed_from_u64(4), Cancel::new());
    for _ in 0..3 {
        let case = hard(&mut rng);
        let solve = |memory, threads, work| {
            let mut meter = Meter::new(None, &cancel).with_resources(memory, threads);
            let outcome = meter.capped(work, |meter| case.solve(Tolerance::ZERO, meter));
            (outcome.best, outcome.bound, meter.spent())
        };
        let alone = solve(Meter::MEMORY, 1, u64::MAX);
        assert_eq!(alone.0.as_ref().map(Set::profit), alone.1);
        assert_eq!(alone, solve(Meter::MEMORY, 3, u64::MAX));
        for (memory, work) in [(20_000, 2_000_000), (200_000, 2_000_000), (Meter::MEMORY, 0)] {
            let (set, bound, _) = solve(memory, 2, work);
            assert!(set.is_some() && bound >= alone.1);
        }
    }
}

/// Shifts with a pay and some hours. Each of `workers` and each of three days has a window of hours.
/// Gives the optimum too, from a table over the hours of the days.
fn roster(rng: &mut Pcg64, workers: u32) -> (Case, i64) {
    const SHIFTS: u32 = 7;
    let shifts = 0..workers * SHIFTS;
    let rows: Vec<Vec<i64>> = shifts.clone().map(|_| vec![-rng.random_range(50..200), 0]).collect();
    let hours: Vec<i64> = shifts.clone().map(|_| rng.random_range(4..=10)).collect();
    let days: Vec<u32> = shifts.clone().map(|_| rng.random_range(0..3)).collect();
    let (week, cover) = (Window { low: 16, high: 30 }, 5 * i64::from(workers));

    let mut best = BTreeMap::from([([0; 3], 0)]);
    for first in shifts.clone().step_by(SHIFTS as usize) {
        let mut next = BTreeMap::new();
        for mask in 0..1 << SHIFTS {
            let (mut worked, mut profit) = ([0; 3], 0);
            for at in (0..SHIFTS).filter(|at| mask >> at & 1 == 1).map(|at| (first + at) as usize) {
                worked[days[at] as usize] += hours[at];
                profit += rows[at][0];
            }
            let is_allowed = week.holds(worked.iter().sum::<i64>().into());
            for (before, other) in best.iter().filter(|_| is_allowed) {
                let after = [0, 1, 2].map(|day| cover.min(before[day] + worked[day]));
                let most = next.entry(after).or_insert(i64::MIN);
                *most = (profit + other).max(*most);
            }
        }
        best = next;
    }
    let family = |groups: Vec<u32>, count, window| Family {
        groups: groups.into(),
        count,
        weights: Some(hours.clone().into()),
        window,
    };
    let families = vec![
        family(shifts.map(|at| at / SHIFTS).collect(), workers, week),
        family(days, 3, Window { low: cover.into(), ..Window::OPEN }),
    ];
    let constraints = Constraints { families, ..Constraints::default() };
    (Case { rows, limits: vec![Window::OPEN], constraints }, best[&[cover; 3]])
}

#[test]
fn budgets_on_two_kinds_of_group_give_the_optimum_of_a_dynamic_program() {
    let (mut rng, cancel) = (Pcg64::seed_from_u64(8), Cancel::new());
    for turn in 0..8 {
        let (case, best) = roster(&mut rng, 6 + turn % 3);
        for (gap, threads) in [(0, 1), (0, 2), (1, 1)] {
            let meter = &mut Meter::new(None, &cancel).with_resources(Meter::MEMORY, threads);
            let outcome = case.solve(Tolerance::percent(gap), meter);
            assert!(outcome.proves(Tolerance::percent(gap)), "{turn}");
            assert!(
                outcome.bound >= Some(best) && (gap > 0 || outcome.bound == Some(best)),
                "{turn}"
            );
        }
        for work in [10_000, 50_000, 200_000] {
            let stopped = |meter: &mut Meter| case.solve(Tolerance::ZERO, meter);
            assert!(Meter::new(None, &cancel).capped(work, stopped).bound >= Some(best), "{turn}");
        }
    }
}

#[test]
fn a_proof_alone_keeps_a_true_bound_whatever_it_aspires_to_and_whatever_the_cuts_leave_out() {
    let (mut rng, cancel) = (Pcg64::seed_from_u64(10), Cancel::new());
    for turn in 0..6 {
        let ((case, best), meter) = (roster(&mut rng, 6), &mut Meter::new(None, &cancel));
        let (tree, rules) = (MemoryTree::new(&case.rows), (&case.constraints, Pins::NONE));
        let formulation = Formulation::new(&tree, rules, None, meter).unwrap().unwrap();
        let mut root = || Root::new(&formulation, &case.limits, (&[], 1e-9), meter).unwrap();
        let [mut root, uncut] = [root(), root()];
        let mut incumbent = Incumbent::new(Aim::Gap(Tolerance::ZERO));
        incumbent.tighten(root.bound);
        let run = &mut Run {
            root: &mut root,
            // With no cuts in it, the first aspirations are too high.
            cut: &mut Some(uncut),
            allowed: &formulation.limits(&case.limits).unwrap(),
            incumbent: &mut incumbent,
            best: &mut None,
            workers: &OnceCell::new(),
            precision: 1e-9,
        };
        if turn % 2 == 1 {
            // A set that uses its slack can beat the optimum, which the cuts' domain then leaves out.
            run.incumbent.offer(i128::from(best) + 1);
            let mut cutting = Cutting::new(&formulation).unwrap();
            assert!(cutting.begins(run, meter));
            cutting.turn(run, u64::MAX, meter);
        }
        let mut proof = Proof::default();
        while !run.incumbent.is_settled() {
            assert!(proof.turn(run, 1000, meter));
        }
        assert!(
            run.incumbent.bound >= best.into() && run.incumbent.best() >= best.into(),
            "{turn}"
        );
        assert_eq!(run.best.is_some(), turn % 2 == 0);
    }
}

#[test]
fn cuts_prove_a_roster_that_branching_cannot() {
    let (mut rng, cancel) = (Pcg64::seed_from_u64(9), Cancel::new());
    let rows = (0..500).map(|_| vec![-rng.random_range(50..200), 0]).collect();
    let hours = Arc::new((0..500).map(|_| rng.random_range(4..=10)).collect::<Vec<i64>>());
    let families = [(25, 16, 40), (14, 45, 1000)].map(|(count, low, high)| Family {
        groups: Arc::new((0..500).map(|_| rng.random_range(0..count)).collect()),
        count,
        weights: Some(hours.clone()),
        window: Window { low, high },
    });
    let constraints = Constraints { families: families.into(), ..Constraints::default() };
    let case = Case { rows, limits: vec![Window::OPEN], constraints };
    let solve = |meter: &mut Meter| case.solve(Tolerance::ZERO, meter);
    let outcome = Meter::new(None, &cancel).capped(30_000_000, solve);
    assert!(outcome.best.is_some() && outcome.proves(Tolerance::ZERO), "{outcome:?}");
}

#[test]
fn cuts_prove_a_knapsack_whose_profits_lie_on_a_circle() {
    const MOST: i64 = 10_000_000;
    let (mut rng, cancel) = (Pcg64::seed_from_u64(11), Cancel::new());
    let weights: Vec<i64> = (0..1000).map(|_| rng.random_range(1..=MOST)).collect();
    let high = (weights.iter().sum::<i64>() / 4 * 3).into();
    let rows = weights.iter().map(|&it| vec![(it * (4 * MOST - it)).isqrt() * 2 / 3, it]).collect();
    let limits = vec![Window { high, ..Window::OPEN }];
    let case = Case { rows, limits, constraints: Constraints::default() };
    let solve = |meter: &mut Meter| case.solve(Tolerance::ZERO, meter);
    let outcome = Meter::new(None, &cancel).capped(20_000_000, solve);
    assert!(outcome.best.is_some() && outcome.proves(Tolerance::ZERO), "{:?}", outcome.bound);
}
