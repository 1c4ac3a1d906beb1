//! Budgets too many or too awkward for branching alone, against dynamic programs where one exists.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::case::Case;
use crate::Cancel;
use crate::knapsack::formulation::Formulation;
use crate::knapsack::incumbent::Incumbent;
use crate::knapsack::search::program::cutting::Cutting;
use crate::knapsack::search::program::proof::Proof;
use crate::knapsack::search::program::root::Root;
use crate::knapsack::search::program::run::Run;
use crate::knapsack::testing::MemoryTree;
use crate::knapsack::{Aim, Meter, Pins, Window};
use crate::model::{Constraints, Family, Tolerance};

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
