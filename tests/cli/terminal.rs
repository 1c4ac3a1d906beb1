//! What changes when the output is a terminal.

use std::fs::File;
use std::io::Read;
use std::process::Stdio;

use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::harness::{Folder, PROBLEM};

/// A new pseudo-terminal: its screen, and the end that a program writes to.
fn terminal() -> (File, File) {
    let screen = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
    let name = ptsname(&screen, Vec::new()).unwrap();
    (screen.into(), File::options().write(true).open(name.to_str().unwrap()).unwrap())
}

fn read_until(screen: &mut File, wanted: &str) -> String {
    let (mut seen, mut block) = (String::new(), [0; 256]);
    while !seen.contains(wanted) {
        let length = screen.read(&mut block).unwrap_or(0);
        assert!(length > 0, "{wanted:?} is not in {seen:?}");
        seen += &String::from_utf8_lossy(&block[..length]);
    }
    seen
}

#[test]
fn a_slow_build_shows_its_progress() {
    let (folder, (mut screen, end)) = (Folder::new(), terminal());
    let build = format!("build - -o t.opac {PROBLEM}");
    let mut child = folder
        .command(&build)
        .env("TERM", "xterm")
        .stdin(Stdio::piped())
        .stderr(end)
        .spawn()
        .unwrap();
    let seen = read_until(&mut screen, "reading the table");
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(!seen.contains("after"), "a line for a log, not a bar: {seen:?}");
}

#[test]
fn csv_keeps_a_line_feed_in_a_file_and_escapes_it_on_a_terminal() {
    let (folder, (mut screen, end)) = (Folder::new(), terminal());
    folder.write("t.csv", "id,p\n\"two\nlines\",5\n");
    let line = "solve t.csv --maximize p --format csv";
    assert_eq!(folder.run(line).ok().out, "row,id,p\n1,\"two\nlines\",5\n");
    let mut child = folder.command(line).stdout(end).spawn().unwrap();
    assert!(read_until(&mut screen, ",5").contains(r"1,two\nlines,5"));
    assert!(child.wait().unwrap().success());
}
