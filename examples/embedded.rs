//! An index compiled into the program: no file to ship, and no features needed.

use opacdb::Index;

/// The cheapest three foods at most, with at least some protein and at most some sodium.
static FOODS: &[u8] = include_bytes!("../tests/fixtures/format-1.opac");

fn main() -> opacdb::Result<()> {
    let index = Index::from_bytes(FOODS)?;
    for protein in [40, 200] {
        let answer =
            index.solve(&index.query().at_least("protein", protein)?.at_most("sodium", 300)?)?;
        match answer.objective() {
            Some(cost) => println!("{protein} g of protein: {} foods for {cost}", answer.count()),
            None => println!("{}", answer.reason().unwrap_or("no set was found in time")),
        }
    }
    Ok(())
}
