//! Small random questions against all of their sets.

use std::sync::Arc;

use rand::SeedableRng;
use rand_pcg::Pcg64;

use super::case::{Case, Members, random_constraints};
use crate::Cancel;
use crate::knapsack::search::program::audit;
use crate::knapsack::testing::{MemoryTree, random_limits, random_rows};
use crate::knapsack::{Meter, Pins, Ranking, Set, Window};
use crate::model::{Constraints, Copies, Family, Tolerance};

#[test]
fn no_step_of_the_search_loses_the_optimum_of_its_region() {
    let (mut rng, cancel) = (Pcg64::seed_from_u64(5), Cancel::new());
    let checked = audit::with(|| {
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
