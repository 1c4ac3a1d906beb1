//! One mapped index shared by several threads. Lookups take no lock.

use std::thread;

use opacdb::{Builder, Index, Problem, Table};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("stock.opac");
    let rows = (1..=2000_u32).map(|row| [1 + row * 37 % 101, 1 + row * 53 % 997]);
    Builder::new(Problem::maximize("price").at_most("weight"))
        .build(Table::from_rows(["weight", "price"], rows), &path)?;

    let index = Index::open(&path)?;
    // A clone shares the map.
    let workers = [10, 100, 1000, 10_000].map(|weight| {
        let index = index.clone();
        thread::spawn(move || -> opacdb::Result<()> {
            if let Some(entry) = index.lookup(&index.query().at_most("weight", weight)?)? {
                println!("weight {weight}: {} rows worth {}", entry.count(), entry.objective());
            }
            Ok(())
        })
    });
    for worker in workers {
        worker.join().map_err(|_| "a thread panicked")??;
    }
    Ok(())
}
