//! Users' text stays text, on a terminal and in a spreadsheet.

use serde_json::json;

use crate::harness::Folder;

const HOSTILE: &str = "a\u{1b}[2J\u{7}\u{7f}\u{9b}\u{202e}z";

fn is_harmless(text: &str) -> bool {
    !text.contains(|letter: char| letter != '\n' && letter.is_control() || letter == '\u{202e}')
}

#[test]
fn control_characters_are_escaped_in_every_output() {
    let table = format!("id,w{HOSTILE},p\n{HOSTILE},1,5\n");
    let folder = Folder::with_index(&table, &format!("--maximize p --at-least 'w{HOSTILE}'"));
    folder.write("q.csv", format!("w{HOSTILE}\n1\n9\n"));
    let mut lines = ["info t.opac", "info t.opac --format json", "export t.opac --rectangles"]
        .map(str::to_owned)
        .to_vec();
    for format in ["table", "json", "csv"] {
        for ask in ["", "--batch q.csv", &format!("--at-least 'w{HOSTILE}=9'")] {
            lines.push(format!("query t.opac {ask} --format {format}"));
        }
    }
    lines.extend(
        ["info", "query t.opac --require", "info t.opac --format"]
            .map(|start| format!("{start} 'x{HOSTILE}'")),
    );
    for line in lines {
        let ran = folder.run(&line);
        let said = ran.out + &ran.err;
        assert!(is_harmless(&said) && said.contains('z'), "{line:?}: {said:?}");
    }
}

#[test]
fn json_gives_back_every_label_as_it_was() {
    let table = format!("id,p\n{HOSTILE},1\n\"q\"\"\\\n,\",1\n日本🙂\u{2028}x,1\n");
    let answer = Folder::new().feed("solve - --maximize p --format json", table).ok().json();
    assert_eq!(answer["ids"], json!([HOSTILE, "q\"\\\n,", "日本🙂\u{2028}x"]));
}

#[test]
fn csv_disarms_formulas_and_leaves_negative_numbers_alone() {
    let table = "id,=p\n=1+1,-1.5\n@SUM(A1),-2\n-2+3,-3\n-7,-4\n\"+a,\"\"b\"\"\",-5\n";
    let ran = Folder::new().feed("solve - --minimize =p --format csv", table).ok();
    let expected = "row,id,'=p\n1,'=1+1,-1.5\n2,'@SUM(A1),-2\n3,'-2+3,-3\n4,-7,-4\n";
    assert_eq!(ran.out, format!("{expected}5,\"'+a,\"\"b\"\"\",-5\n"));
}

#[test]
fn csv_never_repeats_a_name_in_its_header() {
    let ran = Folder::new().feed("solve - --maximize p --format csv", "row,p\nx,1\n").ok();
    assert_eq!(ran.out, "row_,row,p\n1,x,1\n");
}

#[test]
fn wide_letters_and_decimals_line_up() {
    let ran = Folder::new().feed("solve - --maximize p", "id,p\n日本,1.25\nabc,10\n").ok();
    assert!(
        ran.out.starts_with("row  id        p\n  1  日本   1.25\n  2  abc   10.00\n"),
        "{}",
        ran.out
    );
}
