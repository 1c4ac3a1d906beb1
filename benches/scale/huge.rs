//! Builds, verifies and queries a file over 4 GiB, with 256 MiB of memory for the build.
//!
//! Wide kept text gets there cheaply. Each row's text spells its own number, and each answer's rows
//! are compared with the table, so an offset cut to 32 bits could not go unseen.

use opacdb::{Cell, Index, Table};

use crate::common::lookups::{self, Spread};
use crate::common::options::Options;
use crate::common::tables::Recipe;
use crate::common::timing::timed;
use crate::common::{Result, whole};
use crate::workshop::{Workshop, mebibytes};

fn note(id: i64) -> String {
    format!("#{id:015}").repeat(1000)
}

pub fn run(options: &Options) -> Result {
    let (workshop, recipe) = (Workshop::new()?, Recipe::uniform(options.size(300_000, 1000), 2));
    let rows = recipe
        .cells()
        .map(|row| row.iter().map(Cell::from).chain([note(row[0]).into()]).collect::<Vec<_>>());
    let table = Table::from_rows(["id", "profit", "w1", "w2", "note"], rows).keep("note");
    let (builder, path) = (recipe.builder(0.1)?.memory(256 << 20), workshop.path("huge.opac"));
    let (_, building) = timed(|| Ok(builder.build(table, &path)?))?;
    let (index, opening) = timed(|| Ok(Index::open(&path)?))?;
    let bytes = index.info().bytes();
    if !options.quick && bytes <= 1 << 32 {
        return Err(format!("the file has only {bytes} bytes").into());
    }
    let ((), verifying) = timed(|| Ok(index.verify()?))?;
    let table: Vec<_> = recipe.cells().collect();
    let points = Spread::LogUniform.points::<2>(&index, 20);
    let checked = points.iter().map(|point| check(&index, &table, point)).sum::<Result<u64>>()?;
    println!("huge file: {bytes} bytes ({:.2} GiB)", mebibytes(bytes) / 1024.0);
    println!(
        "    built in {building:.1} s, opened in {:.0} µs, verified in {verifying:.1} s",
        opening * 1e6
    );
    println!("    {} queries gave {checked} rows, each as in the table", points.len());
    Ok(())
}

/// Solves at `limits`, compares the answer with `table`, and gives its count of rows.
fn check(index: &Index, table: &[Vec<i64>], limits: &[i64; 2]) -> Result<u64> {
    let answer = index.solve(&lookups::query(index, limits)?)?;
    let mut sums = [0; 3];
    for row in answer.rows() {
        let row = row?;
        let cells = &table[row.id().position()];
        if row.label() != cells[0].to_string() || row.kept() != [note(cells[0])] {
            return Err(format!("row {} has another's text", row.id()).into());
        }
        sums = std::array::from_fn(|column| sums[column] + cells[1 + column]);
    }
    if answer.objective().map(whole) != Some(sums[0]) || sums[1] > limits[0] || sums[2] > limits[1]
    {
        return Err(format!("at {limits:?} the rows add up to {sums:?}: {answer:?}").into());
    }
    Ok(answer.count())
}
