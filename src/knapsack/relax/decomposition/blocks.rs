//! A program whose largest family of groups is kept inside the Lagrangian. Once the other,
//! *coupling* constraints have prices, each group chooses alone.

use std::ops::Range;

use super::group::{Chooser, Group};
use crate::knapsack::program::{Bounds, Domain, Program, Weights};
use crate::vector::vectorized;

/// More blocks take fewer rounds of pricing, and a larger master problem.
const BLOCKS: usize = 8;

/// One coupling constraint, over places.
enum Coupling {
    Dense(Vec<f64>),
    /// Each entry has its place, its block and its weight.
    Sparse(Vec<(u32, u32, f64)>),
}

/// The variables in the order of their groups, with those of no group last. A variable's *place* is
/// in that order, and a block is a run of groups.
pub(crate) struct Blocks {
    family: Range<usize>,
    pub variables: Vec<u32>,
    /// The first place of each group, of the variables in none, and after the last.
    pub starts: Vec<usize>,
    /// The first group of each block, and after the last. The variables in none count as a group.
    pub edges: Vec<usize>,
    weights: Vec<i64>,
    profits: Vec<f64>,
    /// The coupling constraints' numbers in the program.
    pub constraints: Vec<usize>,
    couplings: Vec<Coupling>,
}

/// What one block chose at some prices.
pub(crate) struct Proposal {
    /// Places, ascending, with their copies.
    pub chosen: Vec<(u32, u32)>,
    pub profit: f64,
    /// Its total in each coupling constraint.
    pub totals: Vec<f64>,
}

impl Blocks {
    pub fn new(program: &Program, family: Range<usize>) -> Self {
        let (mut variables, mut weights, mut starts) = (Vec::new(), Vec::new(), vec![0]);
        let mut places = vec![u32::MAX; program.len()];
        for constraint in family.clone() {
            program.weights(constraint).each(|at, weight| {
                places[at] = variables.len() as u32;
                variables.push(at as u32);
                weights.push(weight);
            });
            starts.push(variables.len());
        }
        for (place, at) in places.iter_mut().zip(0..).filter(|(place, _)| **place == u32::MAX) {
            *place = variables.len() as u32;
            variables.push(at);
        }
        starts.push(variables.len());
        let count = BLOCKS.min(family.len()).max(1);
        let mut edges: Vec<usize> = (0..=count).map(|block| block * family.len() / count).collect();
        edges.push(family.len() + 1);

        let gather = |all: &[i64]| variables.iter().map(|&at| all[at as usize] as f64).collect();
        let constraints: Vec<usize> =
            (0..program.height()).filter(|at| !family.contains(at)).collect();
        let couplings = constraints.iter().map(|&constraint| match program.weights(constraint) {
            Weights::Dense(all) => Coupling::Dense(gather(all)),
            Weights::Sparse(members, weights) => {
                let entries = members.iter().zip(weights).map(|(&at, &weight)| {
                    let place = places[at as usize];
                    let after = edges.partition_point(|&group| starts[group] <= place as usize);
                    (place, after as u32 - 1, weight as f64)
                });
                Coupling::Sparse(entries.collect())
            }
        });
        let (couplings, profits) = (couplings.collect(), gather(&program.profits));
        Self { family, variables, starts, edges, weights, profits, constraints, couplings }
    }

    /// The copies of each variable, from those of the `chosen` places.
    pub fn counts(&self, chosen: &[(u32, u32)]) -> Vec<u32> {
        let mut counts = vec![0; self.variables.len()];
        for &(place, copies) in chosen {
            counts[self.variables[place as usize] as usize] = copies;
        }
        counts
    }

    pub fn count(&self) -> usize {
        self.edges.len() - 1
    }
}

/// Asks the blocks for their choices, within one domain.
pub(crate) struct Pricing<'b> {
    blocks: &'b Blocks,
    program: &'b Program,
    domain: &'b Domain,
    bounds: Vec<Bounds>,
    costs: Vec<f64>,
    counts: Vec<u32>,
    chooser: Chooser,
    /// The groups' constraints that have a price at the last call, with it.
    pub group_prices: Vec<(u32, f64)>,
}

impl<'b> Pricing<'b> {
    pub fn new(blocks: &'b Blocks, program: &'b Program, domain: &'b Domain) -> Self {
        let bounds = blocks.variables.iter().map(|&at| domain.bounds[at as usize]).collect();
        let (costs, chooser, group_prices) = Default::default();
        Self {
            blocks,
            program,
            domain,
            bounds,
            costs,
            counts: vec![0; program.len()],
            chooser,
            group_prices,
        }
    }

    /// Each block's choice at `prices` on the coupling constraints, and a bound on the profit.
    pub fn propose(&mut self, prices: &[f64]) -> (Vec<Proposal>, f64) {
        let (blocks, program) = (self.blocks, self.program);
        self.price(prices);
        self.group_prices.clear();
        let mut bound = 0.0;
        for (constraint, ends) in blocks.family.clone().zip(blocks.starts.windows(2)) {
            let places = ends[0]..ends[1];
            let group = Group {
                costs: &self.costs[places.clone()],
                weights: &blocks.weights[places.clone()],
                bounds: &self.bounds[places.clone()],
                limit: self.domain.limits[constraint],
                is_count: program.shapes[constraint].is_count,
            };
            let choice = self.chooser.choose(group, &mut self.counts[places]);
            bound += choice.bound;
            if choice.price != 0.0 && choice.price.is_finite() {
                self.group_prices.push((constraint as u32, choice.price));
            }
        }
        for place in blocks.weights.len()..program.len() {
            let (cost, (least, most)) = (self.costs[place], self.bounds[place]);
            self.counts[place] = if cost > 0.0 { most } else { least };
            bound += cost * f64::from(self.counts[place]);
        }

        let mut size = program.profit_shape.size;
        for (&constraint, price) in blocks.constraints.iter().zip(prices) {
            let limit = self.domain.limits[constraint];
            bound += price * if *price > 0.0 { limit.high } else { limit.low } as f64;
            size += 2.0 * price.abs() * program.shapes[constraint].size;
        }
        // No number on the way is larger than `size`, and none has been through more steps.
        let steps = prices.len() + 3 * program.len() + 8;
        (self.proposals(), bound + size * steps as f64 * f64::EPSILON)
    }

    fn price(&mut self, prices: &[f64]) {
        self.costs.clone_from(&self.blocks.profits);
        let costs = &mut self.costs;
        for (coupling, &price) in self.blocks.couplings.iter().zip(prices).filter(|it| *it.1 != 0.0)
        {
            match coupling {
                Coupling::Dense(all) => vectorized(
                    #[inline(always)]
                    || costs.iter_mut().zip(all).for_each(|(cost, weight)| *cost -= price * weight),
                ),
                Coupling::Sparse(entries) => {
                    for &(place, _, weight) in entries {
                        costs[place as usize] -= price * weight;
                    }
                }
            }
        }
    }

    fn proposals(&self) -> Vec<Proposal> {
        let Blocks { starts, edges, profits, couplings, .. } = self.blocks;
        let propose = |groups: &[usize]| {
            let places = starts[groups[0]]..starts[groups[1]];
            // Every place is written and only the chosen are kept, which saves a branch.
            let (mut chosen, mut kept) = (vec![(0, 0); places.len() + 1], 0);
            for place in places {
                chosen[kept] = (place as u32, self.counts[place]);
                kept += usize::from(self.counts[place] > 0);
            }
            let chosen = chosen[..kept].to_vec();
            let total = |all: &[f64]| {
                chosen.iter().map(|&(at, copies)| all[at as usize] * f64::from(copies)).sum()
            };
            let totals = couplings.iter().map(|coupling| match coupling {
                Coupling::Dense(all) => total(all),
                Coupling::Sparse(_) => 0.0,
            });
            Proposal { profit: total(profits), totals: totals.collect(), chosen }
        };
        let mut proposals: Vec<Proposal> = edges.windows(2).map(propose).collect();
        for (at, coupling) in couplings.iter().enumerate() {
            let Coupling::Sparse(entries) = coupling else { continue };
            for &(place, block, weight) in entries {
                proposals[block as usize].totals[at] +=
                    weight * f64::from(self.counts[place as usize]);
            }
        }
        proposals
    }
}
