//! Tables through the public API: one question gets one answer, however its table was saved.

use opacdb::{Builder, Cell, Decimal, ErrorKind, Problem, Search, Table};

/// The rows of the fixture `cables.csv`.
fn cables_in_memory() -> Table<'static> {
    let rows = [
        ("Café cable", Some(0.1 + 0.2), Some(30_u32)),
        ("thin, grey", Some(1250.5), Some(20)),
        ("no price", None, Some(5)),
        ("3\" hose", Some(-7.0), Some(0)),
        ("no weight", Some(10.0), None),
        ("同軸", Some(0.001), Some(3_000_000_000)),
    ];
    let rows = rows.map(|(name, price, weight)| [Cell::from(name), price.into(), weight.into()]);
    Table::from_rows(["name", "price", "weight"], rows)
}

fn index_of(table: Table, threads: usize) -> Vec<u8> {
    let builder = Builder::new(Problem::maximize("price").at_most("weight")).threads(threads);
    builder.build_bytes(table).unwrap().0
}

#[test]
fn an_answer_has_exact_totals_and_the_numbers_and_labels_of_its_rows() {
    let problem = Problem::maximize("price").fixed_at_most("weight", 3_000_000_030_u32).unwrap();
    let answer = opacdb::solve(cables_in_memory(), problem, &Search::new().exact()).unwrap();
    assert_eq!(answer.objective(), Some(Decimal::new(12_508, 1)));
    let rows: Vec<_> = answer.rows().map(Result::unwrap).collect();
    let rows: Vec<_> = rows.iter().map(|row| (row.id().number(), row.label())).collect();
    assert_eq!(rows, [(1, "Café cable"), (2, "thin, grey")]);
    assert!(answer.warnings()[0].contains("skipped 2 rows"));
}

#[test]
fn every_format_builds_the_same_index_or_says_which_feature_it_needs() {
    let expected = index_of(cables_in_memory(), 1);
    let files = [
        ("cables.csv", "csv", cfg!(feature = "csv")),
        ("cables.csv.gz", "gzip", cfg!(feature = "gzip")),
        ("cables-zstd.parquet", "parquet", cfg!(feature = "parquet")),
        ("cables.sqlite", "sqlite", cfg!(feature = "sqlite")),
        ("cables.xlsx", "xlsx", cfg!(feature = "xlsx")),
    ];
    for (name, feature, built) in files {
        let path = format!("{}/tests/fixtures/tables/{name}", env!("CARGO_MANIFEST_DIR"));
        let table = Table::open(path).unwrap();
        if built {
            assert!(index_of(table, 2) == expected, "{name}");
        } else {
            let error = opacdb::solve(table, Problem::maximize("price"), &Search::new());
            assert!(error.err().unwrap().hint().unwrap().contains(feature), "{name}");
        }
    }
}

#[test]
fn a_path_that_is_no_file_is_named_in_the_error() {
    let folder = tempfile::tempdir().unwrap();
    for path in [folder.path().to_owned(), folder.path().join("absent.csv")] {
        let error = Table::open(&path).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Io);
        assert!(error.to_string().contains(path.file_name().unwrap().to_str().unwrap()));
    }
}

#[test]
fn a_table_of_borrowed_rows_can_be_built_on_another_thread() {
    let rows = vec![[3, 1], [4, 2]];
    let table = Table::from_rows(["price", "weight"], &rows);
    let bytes = std::thread::scope(|scope| scope.spawn(|| index_of(table, 1)).join().unwrap());
    assert_eq!(opacdb::Index::from_bytes(bytes).unwrap().info().rows(), 2);
}
