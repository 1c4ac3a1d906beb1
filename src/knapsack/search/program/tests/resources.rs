//! Answers in little memory, and on several threads.

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::case::Case;
use crate::Cancel;
use crate::knapsack::{Meter, Set, Window};
use crate::model::{Constraints, Family, Tolerance};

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
