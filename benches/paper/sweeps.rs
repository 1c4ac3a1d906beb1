//! The tables of the experiments, and the accuracies that each is indexed at.

use std::fmt;

use crate::baseline::figure3::Percent;
use crate::common::options::Options;
use crate::common::tables::{Profits, Recipe, Weights};

pub struct Experiment {
    pub sweep: &'static str,
    pub recipe: Recipe,
    pub percents: Vec<Percent>,
}

/// The first of `rows` and of `domains` is the one that the other sweeps use. Those are small
/// enough for the dynamic program, and have the paper's values of 1 to 30.
struct Sizes {
    attributes: usize,
    rows: &'static [usize],
    domains: &'static [i64],
}

const FULL: [Sizes; 2] = [
    Sizes {
        attributes: 2,
        rows: &[200, 50, 100, 500, 1000, 2000],
        domains: &[30, 10, 100, 1000, 1_000_000],
    },
    Sizes { attributes: 3, rows: &[30, 15, 60, 100], domains: &[30, 10, 100, 1000, 1_000_000] },
];
const QUICK: [Sizes; 2] = [
    Sizes { attributes: 2, rows: &[40, 20], domains: &[30, 1_000_000] },
    Sizes { attributes: 3, rows: &[15, 10], domains: &[15, 1_000_000] },
];

pub fn all(options: &Options) -> Vec<Experiment> {
    let steps: &[usize] = options.size(&[5, 10, 15, 20, 25], &[10, 25]);
    let percent = |slack: usize, gap: usize| Percent { slack, gap: gap as i64 };
    let equal: Vec<_> = steps.iter().map(|&step| percent(step, step)).collect();
    let grid: Vec<_> =
        steps.iter().flat_map(|&slack| steps.iter().map(move |&gap| percent(slack, gap))).collect();
    let mut all = Vec::new();
    let mut add = |sweep, recipe, percents: &[Percent]| {
        all.push(Experiment { sweep, recipe, percents: percents.to_vec() });
    };
    for Sizes { attributes, rows, domains } in options.size(FULL, QUICK) {
        let base = Recipe { domain: domains[0], ..Recipe::uniform(rows[0], attributes) };
        for profits in [Profits::Uniform, Profits::Gaussian, Profits::Zipf] {
            for weights in [Weights::Independent, Weights::Correlated] {
                add("epsilon", Recipe { profits, weights, ..base }, &equal);
            }
        }
        add("grid", Recipe { profits: Profits::Zipf, ..base }, &grid);
        for &rows in rows {
            add("rows", Recipe { rows, ..base }, &[percent(10, 10)]);
        }
        for &domain in domains {
            add("domain", Recipe { domain, ..base }, &[percent(10, 10)]);
        }
    }
    all
}

impl fmt::Display for Experiment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Recipe { rows, parameters, domain, profits, weights } = self.recipe;
        write!(f, "{}: {parameters}-D {weights:?}, {profits:?} profits, ", self.sweep)?;
        write!(f, "{rows} rows, values 1..{domain}")
    }
}
