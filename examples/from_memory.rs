//! Builds an index from rows in memory, and asks it one question in both ways.

use opacdb::{Builder, Cell, Index, Problem, Table};

fn main() -> opacdb::Result<()> {
    let cables = [
        ("coax", 30, 40, 50.0),
        ("fibre", 20, 50, 52.5),
        ("mains", 40, 70, 80.0),
        ("ribbon", 5, 30, 15.0),
    ];
    let rows = cables.map(|(name, weight, length, price)| {
        [Cell::from(name), weight.into(), length.into(), price.into()]
    });
    let table = Table::from_rows(["name", "weight", "length", "price"], rows);

    let problem = Problem::maximize("price").at_most("weight").at_most("length");
    let (bytes, _) = Builder::new(problem).build_bytes(table)?;
    let index = Index::from_bytes(bytes)?;
    let query = index.query().at_most("weight", 50)?.at_most("length", 90)?;

    if let Some(entry) = index.lookup(&query)? {
        println!("stored: {} rows worth {}", entry.count(), entry.objective());
    }
    let answer = index.solve(&query)?;
    println!("within the limits, {}:", answer.status());
    for row in answer.rows() {
        let row = row?;
        println!("  {} at {}", row.label(), row.objective());
    }
    Ok(())
}
