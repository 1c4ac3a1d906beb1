//! The paper's figures for one index.

use opacdb::{Entry, Index};

use crate::baseline::figure3::Percent;
use crate::common::lookups::{self, Rectangle};
use crate::common::rstar_peer::{self, floats};
use crate::common::tables::Recipe;
use crate::common::timing::{race, timed};
use crate::common::{Result, scratch, whole};

pub struct Figures {
    /// One build, from rows in memory to a synced file.
    pub seconds: f64,
    pub bytes: u64,
    pub rectangles: u64,
    /// The mean of `1 - |optimum - value| / optimum`.
    pub accuracy: f64,
    /// The mean count of rectangles that hold a query, counted by `rstar`.
    pub hits: f64,
    pub lookup_ns: f64,
}

pub fn index<const N: usize>(
    recipe: Recipe,
    percent: Percent,
    points: &[[i64; N]],
    optima: &[i64],
) -> Result<Figures> {
    let folder = scratch()?;
    let path = folder.path().join("index.opac");
    let builder =
        recipe.builder(percent.gap as f64 / 100.0)?.slack(percent.slack as f64 / 100.0)?;
    let (_, seconds) = timed(|| Ok(builder.build(recipe.table(), &path)?))?;
    let index = Index::open(&path)?;
    let queries = lookups::queries(&index, points)?;
    let tree = rstar_peer::load::<N, 16>(&Rectangle::all(&index)?);
    let (mut accuracy, mut hits) = (0.0, 0);
    for ((point, query), &optimum) in points.iter().zip(&queries).zip(optima) {
        let found = index.lookup(query)?;
        let Some(entry) = found.filter(|entry| keeps_promise(entry, point, optimum, percent))
        else {
            return Err(format!("at {point:?} the optimum is {optimum}, yet: {found:?}").into());
        };
        // Where nothing fits, the empty set scores 1 and any other 0.
        let error = (optimum - whole(entry.objective())).abs() as f64;
        accuracy += 1.0 - if optimum == 0 { error.min(1.0) } else { error / optimum as f64 };
        hits += tree.count(&floats(point));
    }
    let count = points.len() as f64;
    Ok(Figures {
        seconds,
        bytes: index.info().bytes(),
        rectangles: index.info().rectangles(),
        accuracy: accuracy / count,
        hits: hits as f64 / count,
        lookup_ns: race(5, 1, |_| lookups::look_up(&index, &queries))?[0] * 1e9 / count,
    })
}

fn keeps_promise(entry: &Entry, limits: &[i64], optimum: i64, percent: Percent) -> bool {
    let (value, bound) = (whole(entry.objective()), whole(entry.bound()));
    let fits = |(total, limit): (i64, &i64)| total * 100 <= limit * (100 + percent.slack as i64);
    optimum <= bound
        && value * (100 + percent.gap) >= bound * 100
        && entry.totals().map(|(_, total)| whole(total)).zip(limits).all(fits)
}
