//! The search over the row tree, with each of its cuts checked against a known optimum.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::RowTreeSearch;
use crate::Cancel;
use crate::knapsack::dynamic::one_limit::Knapsack;
use crate::knapsack::incumbent::{Incumbent, UNBOUNDED};
use crate::knapsack::testing::{MemoryTree, core_of, optimum, random_limits, random_rows};
use crate::knapsack::{Aim, Goal, Hint, Meter, Outcome, Pins, Set, Window, debug_solution};
use crate::model::Tolerance;

fn search(tree: &MemoryTree, limits: &[Window], gap: Tolerance, meter: &mut Meter) -> Outcome {
    let mut search = RowTreeSearch::new(tree, Pins::NONE, limits, &Hint::default(), gap).unwrap();
    let goal = Goal { limits, allowed: limits, aim: Aim::Gap(gap) };
    let outcome = search.search(goal, Outcome::UNKNOWN, meter).unwrap();
    if let Some(set) = &outcome.best {
        assert!(set.fits(limits) && Set::summed(tree, set.runs.clone()).unwrap() == *set);
    }
    outcome
}

fn set_of(tree: &MemoryTree, rows: &[u32]) -> Set {
    Set::summed(tree, rows.iter().map(|&at| at..at + 1).collect()).unwrap()
}

#[test]
fn no_cut_loses_the_optimum_with_up_to_64_signed_limits() {
    let (mut rng, cancel, mut feasible) = (Pcg64::seed_from_u64(1), Cancel::new(), 0);
    // Rows, limits and the size of a value, such that the oracle's table stays small.
    let shapes = [
        (9, 64, 99),
        (10, 20, 9),
        (11, 5, 999),
        (12, 2, 9999),
        (12, 1, 9999),
        (50, 1, 12),
        (24, 2, 3),
    ];
    for round in 0..350 {
        let (rows, columns, size) = shapes[round % shapes.len()];
        let mut rows = random_rows(&mut rng, rows, columns, size);
        rows.sort_by_key(|row| row[1] * 64 / row[0].abs().max(1));
        let (limits, tree) = (random_limits(&mut rng, &rows, size), MemoryTree::new(&rows));
        let known = optimum(&rows, &limits).map(|(_, rows)| set_of(&tree, &rows));
        let best = known.as_ref().map(Set::profit);
        feasible += usize::from(best.is_some());
        for gap in [Tolerance::ZERO, Tolerance::percent(5)] {
            let meter = &mut Meter::new(None, &cancel);
            let outcome =
                debug_solution::with(known.clone(), || search(&tree, &limits, gap, meter));
            assert!(outcome.proves(gap) && outcome.bound >= best, "{rows:?} {limits:?}");
            assert_eq!(outcome.best.is_some(), best.is_some());
        }
    }
    assert!((200..345).contains(&feasible), "{feasible}");
}

#[test]
fn the_leaves_of_a_branching_bound_its_own_limits_and_those_nearby() {
    let (mut rng, cancel, mut sharper) = (Pcg64::seed_from_u64(6), Cancel::new(), 0);
    for round in 0..400 {
        let (count, columns, size) = [(11, 3, 99), (12, 2, 999), (24, 2, 3)][round % 3];
        let rows = random_rows(&mut rng, count, columns, size);
        let (limits, tree) = (random_limits(&mut rng, &rows, size), MemoryTree::new(&rows));
        let known = optimum(&rows, &limits).map(|(_, rows)| set_of(&tree, &rows));
        let gap = Tolerance::ZERO;
        let mut search =
            RowTreeSearch::new(&tree, Pins::NONE, &limits, &Hint::default(), gap).unwrap();
        let goal = Goal { limits: &limits, allowed: &limits, aim: Aim::Gap(gap) };
        let mut outcome = Outcome::UNKNOWN;
        for work in [300, 5_000] {
            let branch = |meter: &mut Meter| search.branch(goal, outcome.clone(), meter).unwrap();
            let meter = &mut Meter::new(None, &cancel);
            outcome = debug_solution::with(known.clone(), || meter.capped(work, branch));
            assert!(outcome.bound >= known.as_ref().map(Set::profit), "{rows:?} {limits:?}");
            assert!(outcome.best.iter().all(|set| set.fits(&limits)));
        }
        let Some(hint) = search.regions.hint() else { continue };
        let root = Hint { halves: None, ..hint.clone() };
        for _ in 0..4 {
            let mut moved = |end: i128, open: i128| {
                if end == open { end } else { end + i128::from(rng.random_range(-size..=size) / 2) }
            };
            let nearby: Vec<Window> = (limits.iter())
                .map(|it| Window {
                    low: moved(it.low, Window::OPEN.low),
                    high: moved(it.high, Window::OPEN.high),
                })
                .collect();
            let best = optimum(&rows, &nearby).map(|(best, _)| best);
            assert!(Some(hint.bound_at(&nearby)) >= best, "{rows:?} {limits:?} {nearby:?}");
            sharper += usize::from(hint.bound_at(&nearby) < root.bound_at(&nearby));
        }
    }
    assert!(sharper > 100, "{sharper}");
}

#[test]
#[should_panic(expected = "cuts off the optimum")]
fn the_check_notices_a_cut_that_loses_the_known_set() {
    let (tree, cancel) = (MemoryTree::new(&[[5, 3], [4, 3]]), Cancel::new());
    let limits = [Window { high: 4, ..Window::OPEN }];
    debug_solution::with(Some(set_of(&tree, &[0, 1])), || {
        search(&tree, &limits, Tolerance::ZERO, &mut Meter::new(None, &cancel))
    });
}

#[test]
fn the_program_for_one_limit_gives_true_bounds_with_any_memory() {
    let (mut rng, cancel, mut unfinished) = (Pcg64::seed_from_u64(2), Cancel::new(), 0);
    for round in 0..60 {
        let sign = if round % 2 == 0 { 1 } else { -1 };
        let mut row = || {
            let weight = rng.random_range(-9..60) * 2;
            vec![sign * (weight + rng.random_range(0..2) * i64::from(round % 3)), weight]
        };
        let mut rows: Vec<Vec<i64>> = (0..40).map(|_| row()).collect();
        rows.sort();
        let limits = [if sign > 0 {
            Window { high: 777, ..Window::OPEN }
        } else {
            Window { low: 777, ..Window::OPEN }
        }];
        let (core, best) =
            (core_of(&rows, &limits), i128::from(optimum(&rows, &limits).unwrap().0));
        for memory in [0, Meter::MEMORY] {
            let meter = &mut Meter::new(None, &cancel).with_resources(memory, 1);
            let incumbent = &mut Incumbent::new(Aim::Gap(Tolerance::ZERO));
            let (set, bound) = Knapsack::new(&core).unwrap().search(UNBOUNDED, incumbent, meter);
            let profit = core.profit_if_fits(&set.unwrap()).unwrap();
            assert!(profit <= best && best <= bound && (memory == 0 || profit == bound));
            unfinished += usize::from(profit < bound);
        }
    }
    assert!(unfinished > 5, "{unfinished}");
}

#[test]
fn an_exact_total_with_an_objective_is_proved_optimal() {
    let (mut rng, cancel) = (Pcg64::seed_from_u64(3), Cancel::new());
    for (count, counts_rows) in [(28, false), (40, true), (60, false), (300, false)] {
        let mut row = || {
            let profit = if counts_rows { -1 } else { rng.random_range(1..1000) };
            [profit, rng.random_range(-900_000..5_000_000)]
        };
        let rows: Vec<[i64; 2]> = (0..count).map(|_| row()).collect();
        let tree = MemoryTree::new(&rows);
        let planted = set_of(&tree, &(0..count).step_by(3).collect::<Vec<_>>());
        let total = Window { low: planted.totals[1].into(), high: planted.totals[1].into() };
        let search = |meter: &mut Meter| search(&tree, &[total], Tolerance::ZERO, meter);
        let outcome = Meter::new(None, &cancel).capped(50_000_000, search);
        assert!(outcome.proves(Tolerance::ZERO) && outcome.bound >= Some(planted.profit()));
    }
}

#[test]
fn several_exact_totals_are_met_at_once() {
    let (mut rng, cancel) = (Pcg64::seed_from_u64(5), Cancel::new());
    for (columns, size) in [(4, 100), (2, 50_000_000), (3, 1_i64 << 40)] {
        let mut row =
            || (0..=columns).map(|at| at.min(1) * rng.random_range(-size / 4..size)).collect();
        let tree = MemoryTree::new(&(0..32).map(|_| row()).collect::<Vec<Vec<i64>>>());
        let planted = set_of(&tree, &(0..32).step_by(2).collect::<Vec<_>>());
        let totals =
            planted.totals[1..].iter().map(|&it| Window { low: it.into(), high: it.into() });
        let limits: Vec<Window> = totals.collect();
        let search = |meter: &mut Meter| search(&tree, &limits, Tolerance::ZERO, meter);
        assert!(Meter::new(None, &cancel).capped(1_000_000, search).best.is_some());
    }
}

#[test]
fn a_cancelled_search_ends_within_its_grace_with_a_true_bound() {
    let (mut rng, cancel) = (Pcg64::seed_from_u64(4), Cancel::new());
    let mut row = || (0..41).map(|_| rng.random_range(1..1000)).collect::<Vec<i64>>();
    let rows: Vec<Vec<i64>> = (0..3000).map(|_| row()).collect();
    let (tree, limits) = (MemoryTree::new(&rows), [Window { high: 99_999, ..Window::OPEN }; 40]);
    let small = &mut Meter::new(None, &cancel).with_resources(1 << 20, 1);
    let cramped = small.capped(2_000_000, |meter| search(&tree, &limits, Tolerance::ZERO, meter));
    cancel.cancel();
    let meter = &mut Meter::new(None, &cancel);
    let stopped = search(&tree, &limits, Tolerance::ZERO, meter);
    assert!(meter.spent() < 1_200_000, "{}", meter.spent());
    let profits = [&cramped, &stopped].map(|outcome| outcome.best.as_ref().unwrap().profit());
    assert!(cramped.bound.min(stopped.bound) >= profits.into_iter().max());
}
