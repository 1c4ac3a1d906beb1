//! Files that pyarrow, openpyxl and sqlite3 wrote, beside the same data as CSV.

use std::path::{Path, PathBuf};

use super::*;

const CABLES: [&str; 6] = [
    "cables.csv.gz",
    "cables-snappy.parquet",
    "cables-zstd.parquet",
    "cables-gzip.parquet",
    "cables.sqlite",
    "cables.xlsx",
];

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/tables").join(name)
}

fn open(name: &str) -> Table<'static> {
    Table::open(fixture(name)).unwrap()
}

fn rows(table: Table) -> Result<Vec<String>> {
    load(table.keep("added"), &price_by_weight().at_most("length")).map(|seen| seen.rows)
}

#[test]
fn every_format_gives_the_rows_of_the_csv_file_from_a_path_and_from_a_pipe() {
    let expected = [
        "1: Café cable|2024-02-29 = 0.3 30 40.25",
        "2: thin, grey|2024-05-01 = 1250.5 20 0.05",
        "4: 3\" hose|2024-01-01 = -7 0 70",
        "6: 同軸|2024-05-02 = 0.001 3000000000 1000.5",
    ];
    for name in CABLES.into_iter().chain(["cables.csv"]) {
        assert_eq!(rows(open(name)).unwrap(), expected, "{name}");
        assert_eq!(rows(csv(std::fs::read(fixture(name)).unwrap())).unwrap(), expected, "{name}");
        let conditions = ["stocked=true", "added>=2024-02-01", "length<100"];
        let filtered = conditions.into_iter().try_fold(open(name), Table::filter).unwrap();
        assert_eq!(rows(filtered).unwrap(), expected[..1], "{name}");
    }
}

#[test]
fn every_parquet_type_of_number_gives_its_value() {
    let cases = [
        ("int8", "-128", "127"),
        ("uint32", "4000000000", "1"),
        ("float16", "0.1", "2.5"),
        ("float32", "0.1", "16.7"),
        ("decimal9", "-12.5", "0.125"),
        ("decimal38", "-12.5", "0.125"),
        ("decimal76", "-12.5", "0.125"),
        ("text", "1250.5", "3"),
    ];
    for (column, first, second) in cases {
        let seen = load(open("types.parquet").id("category"), &Problem::maximize(column)).unwrap();
        assert_eq!(seen.rows, [format!("1: a = {first}"), format!("2: b = {second}")], "{column}");
    }
    let table = open("types.parquet").keep("timestamp").keep("time");
    let seen = load(table, &Problem::maximize("nan")).unwrap();
    assert_eq!(seen.rows, ["2: 127|1969-12-31|23:59:59.5 = 1.5"]);
    assert_fails(load(open("types.parquet"), &Problem::maximize("uint64")), &["too large"]);
}

#[test]
fn a_column_of_the_wrong_type_is_an_error_that_lists_what_there_is() {
    for column in ["list", "timestamp"] {
        let outcome = load(open("types.parquet"), &Problem::maximize(column));
        assert_fails(outcome, &[column, "has the type", "float32: float"]);
    }
    for name in ["cables-zstd.parquet", "cables.sqlite", "cables.xlsx"] {
        let outcome = load(open(name), &Problem::maximize("name"));
        assert_fails(outcome, &["not a number", "\"price\", \"weight\""]);
    }
}

#[test]
fn a_database_of_several_tables_needs_a_table_or_a_query() {
    let shop = || open("shop.sqlite");
    assert_refused(shop(), &["several", "--table", "\"cables\", \"light\""]);
    assert_refused(shop().table("cable"), &["no table \"cable\"", "\"cables\""]);
    assert_eq!(read(shop().table("Cables")).rows, read(open("cables.csv")).rows);
    assert_eq!(read(shop().table("light")).rows.len(), 2);
    let odd = load(shop().table("odd \"name"), &Problem::maximize("price")).unwrap();
    assert_eq!(odd.rows, ["1: x'12' = 2.5"]);
    let query = "SELECT name, price * 2 AS price, weight FROM cables WHERE weight = 20";
    assert_eq!(read(shop().sql(query)).rows, ["1: thin, grey = 2501 20"]);
    assert_refused(shop().sql("SELECT * FROM cable"), &["no such table", "\"cables\""]);
    assert_refused(shop().sql("SELECT * FROM cables WHERE 0"), &["empty"]);
}

#[test]
fn a_query_cannot_write_anywhere() {
    let folder = tempfile::tempdir().unwrap();
    let (path, other) = (folder.path().join("shop"), folder.path().join("other"));
    std::fs::copy(fixture("shop.sqlite"), &path).unwrap();
    let queries = [
        "DELETE FROM cables RETURNING price, weight".to_owned(),
        "SELECT * FROM cables; DROP TABLE cables".to_owned(),
        format!("VACUUM INTO '{}'", other.display()),
        format!("ATTACH '{}' AS other", other.display()),
    ];
    for query in queries {
        assert!(
            load(Table::open(&path).unwrap().sql(&query), &price_by_weight()).is_err(),
            "{query}"
        );
    }
    assert_eq!(std::fs::read(&path).unwrap(), std::fs::read(fixture("shop.sqlite")).unwrap());
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn the_first_sheet_with_the_columns_is_read_and_the_others_are_named() {
    let book = || open("cables.xlsx");
    let seen = read(book());
    assert!(seen.warnings[0].contains("\"Stock\"") && seen.warnings[0].contains("\"Spare\""));
    assert!(seen.warnings[1].contains("sheet \"Stock\", row 7"));
    let spare = read(book().sheet("spare").keep("took"));
    assert_eq!(spare.rows, ["1: 101|30:00:00 = 2 3", "2: 102|2024-05-01 12:30:00 = 4 5"]);
    assert_refused(book().sheet("Stok"), &["no sheet", "\"Notes\", \"Stock\", \"Spare\""]);
    assert_fails(load(book(), &Problem::maximize("broken")), &["row 2", "#DIV/0!"]);
    assert_fails(
        load(book(), &Problem::maximize("prise")),
        &["did you mean \"price\"", "\"Spare\""],
    );
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for name in CABLES {
        let whole = std::fs::read(fixture(name)).unwrap();
        for length in [20, whole.len() / 3, whole.len() * 2 / 3, whole.len() - 1] {
            assert!(rows(csv(&whole[..length])).is_err(), "{name} at {length}");
        }
    }
}

#[test]
fn a_damaged_byte_causes_no_panic_and_no_other_rows_where_there_is_a_checksum() {
    for name in CABLES {
        let (whole, expected) = (std::fs::read(fixture(name)).unwrap(), rows(open(name)).unwrap());
        let checked = matches!(name, "cables.csv.gz" | "cables.xlsx");
        for at in (0..whole.len()).step_by(whole.len().div_ceil(250)) {
            let mut damaged = whole.clone();
            damaged[at] ^= 1 << (at % 8);
            match rows(csv(damaged)) {
                Ok(rows) => assert!(!checked || rows == expected, "{name} at {at}"),
                Err(error) => assert_eq!(error.kind(), crate::ErrorKind::Table, "{name} at {at}"),
            }
        }
    }
}
