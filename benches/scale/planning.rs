//! What size and build time to expect, as a Markdown table. Slack and gap are equal.
//!
//! Each cell is one build. One that takes over a minute or passes the default cap on size is given
//! up, and then the larger tables of its line are not tried.

use opacdb::ErrorKind;

use crate::common::Result;
use crate::common::options::Options;
use crate::common::sheet::Sheet;
use crate::common::tables::Recipe;
use crate::common::timing::timed;
use crate::workshop::{Workshop, build_within, mebibytes};

/// Counts of parameters, each with its default slack and some on either side.
const LINES: &[(usize, &[f64])] = &[
    (1, &[0.1, 0.01, 0.001]),
    (2, &[0.1, 0.05, 0.01]),
    (3, &[0.25, 0.1, 0.05]),
    (4, &[0.5, 0.25]),
    (5, &[0.5]),
    (6, &[0.5]),
    (8, &[0.5]),
];
const QUICK_LINES: &[(usize, &[f64])] = &[(1, &[0.1, 0.01]), (2, &[0.5, 0.2]), (8, &[0.01])];

pub fn run(options: &Options) -> Result {
    let mut sheet = Sheet::new("planning", "parameters,slack,rows,rectangles,bytes,seconds");
    let sizes = options.size([1000, 100_000, 1_000_000], [100, 300, 1000]);
    let patience = options.size(60, 3);
    println!("| Parameters | Slack | {} |", sizes.map(|rows| format!("{rows} rows")).join(" | "));
    println!("|---|---|{}", "---|".repeat(sizes.len()));
    for &(parameters, slacks) in options.size(LINES, QUICK_LINES) {
        let workshop = Workshop::new()?;
        let index = workshop.path("index.opac");
        for &slack in slacks {
            let mut cells = Vec::new();
            for rows in sizes {
                let recipe = Recipe::uniform(rows, parameters);
                let (csv, builder) = (workshop.csv(recipe)?, recipe.builder(slack)?);
                let (info, seconds) = match timed(|| build_within(patience, builder, &csv, &index))
                {
                    Ok((Some(info), seconds)) => (info, seconds),
                    Ok((None, _)) => {
                        cells.push(format!("over {patience} s"));
                        break;
                    }
                    Err(error) => {
                        cells.push(match error.downcast_ref().map(opacdb::Error::kind) {
                            Some(ErrorKind::TooLarge) => "over the cap on size".to_owned(),
                            Some(ErrorKind::Unproved) => "a corner was not proved".to_owned(),
                            _ => return Err(error),
                        });
                        break;
                    }
                };
                let (rectangles, size) = (info.rectangles(), mebibytes(info.bytes()));
                cells.push(format!("{rectangles} rectangles, {size:.2} MiB, {seconds:.2} s"));
                sheet.push(&[&parameters, &slack, &rows, &rectangles, &info.bytes(), &seconds])?;
            }
            cells.resize(sizes.len(), String::new());
            println!("| {parameters} | {slack} | {} |", cells.join(" | "));
        }
    }
    Ok(())
}
