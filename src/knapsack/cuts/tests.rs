//! Cuts against brute force.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::Separator;
use crate::Cancel;
use crate::knapsack::Meter;
use crate::knapsack::incumbent::NOTHING;
use crate::knapsack::program::{Bounds, Domain, Interval, Program};

/// Budgets and counts of both signs and both directions, near the totals of a random set.
fn random_program(rng: &mut Pcg64, largest: i64, copies: u32) -> (Program, Domain) {
    let mut range = |_| {
        let least = rng.random_range(0..8_u32).saturating_sub(6);
        (least, least + rng.random_range(0..=7 * copies).div_ceil(7))
    };
    let bounds: Vec<Bounds> = (0..if copies > 1 { 6 } else { 11 }).map(&mut range).collect();
    let profits: Vec<i64> = bounds.iter().map(|_| rng.random_range(-50..100)).collect();
    let set: Vec<u32> =
        bounds.iter().map(|&(least, most)| rng.random_range(least..=most)).collect();
    let (mut program, mut limits) = (Program::new(profits.into(), &bounds).unwrap(), Vec::new());
    for constraint in 0..rng.random_range(1..=5) {
        let (least, most) = [(1, 1), (1, largest), (-largest, largest)][rng.random_range(0..3)];
        let each = (0..bounds.len() as u32).map(|at| (at, rng.random_range(least..=most)));
        let mut entries: Vec<(u32, i64)> = each.collect();
        entries.retain(|entry| entry.1 != 0 && rng.random_ratio(2, 3));
        program.push(&entries, &bounds).unwrap();
        let weights = program.weights(constraint);
        let (total, reach) = (weights.total(&set), weights.reach(&bounds));
        // Now and then the set does not fit, and perhaps none does.
        let total = total + rng.random_range(0..8) / 7 * rng.random_range(0..=most);
        let low = (total - rng.random_range(0..=most / 2)).clamp(reach.low, reach.high);
        let high = (total + rng.random_range(0..=most / 2)).clamp(reach.low, reach.high);
        let ways = [Interval { low, high }, Interval { low, ..reach }, Interval { high, ..reach }];
        limits.push(ways[rng.random_range(0..3)]);
    }
    (program, Domain { bounds, limits })
}

fn sets_that_fit(program: &Program, domain: &Domain) -> Vec<Vec<u32>> {
    let mut sets = vec![Vec::new()];
    for &(least, most) in &domain.bounds {
        let longer = |set: Vec<u32>| (least..=most).map(move |it| [&set[..], &[it]].concat());
        sets = sets.into_iter().flat_map(longer).collect();
    }
    sets.retain(|set| program.fits(set, &domain.limits));
    sets
}

#[test]
fn no_cut_loses_a_set_and_together_they_close_most_of_the_gap() {
    let (mut rng, cancel) = (Pcg64::seed_from_u64(1), Cancel::new());
    let (mut open, mut closed, mut cuts) = (0.0, 0.0, 0);
    for turn in 0..1200 {
        let largest = [9, 1000, 1 << 30, 1 << 57][turn % 4];
        let (program, domain) = random_program(&mut rng, largest, [1, 1, 3][turn % 3]);
        let sets = sets_that_fit(&program, &domain);
        let best = sets.iter().map(|set| program.profit(set) as f64).reduce(f64::max);
        let meter = &mut Meter::new(None, &cancel);
        let mut separator = Separator::new(&program, program.height(), domain, 0.0, meter);
        let mut bounds = Vec::new();
        loop {
            let Some(round) = separator.round(NOTHING, meter) else {
                assert_eq!(best, None, "{turn}");
                break;
            };
            let (cut, domain, relaxation) = separator.result(&program);
            assert!(sets.iter().all(|set| cut.fits(set, &domain.limits)), "{turn}");
            assert!(Some(round.bound.min(relaxation.lagrangian.bound)) >= best, "{turn}");
            cuts += cut.height() - program.height();
            bounds.push(round.bound);
            if round.is_last {
                break;
            }
        }
        if let (Some(best), [first, .., last]) = (best, &bounds[..]) {
            (open, closed) = (open + first - best, closed + first - last);
        }
    }
    assert!(cuts > 2000 && closed > 0.9 * open, "{cuts} cuts close {closed} of {open}");
}
