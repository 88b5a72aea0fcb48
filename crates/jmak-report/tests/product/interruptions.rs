//! Signals, a full disk and two runs at once must never break a report.

use std::process::{Child, Command, Stdio};

use crate::support::*;

/// A spec with many files, and so a long time in which they are being renamed.
fn spec(title: &str) -> String {
    format!(
        "title: {title}\nfigures: [{}]",
        vec!["{plot: P, x: {label: TITLE}}"; 150]
            .join(", ")
            .replace("TITLE", title)
    )
}

fn start(folder: &Folder, line: &str) -> Child {
    folder
        .command(line)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap()
}

/// Both reports, as they are when nothing interferes.
fn prepared() -> (Folder, [std::collections::BTreeMap<String, Vec<u8>>; 2]) {
    let folder = Folder::new();
    let reports = ["first", "second"].map(|name| {
        folder.write(&format!("{name}.yaml"), spec(name));
        folder
            .run(&format!("report {name}.yaml --out report"))
            .expect(0, &[]);
        folder.files("report")
    });
    (folder, reports)
}

/// Stops `child` while it is renaming, or returns false if it finished first. A stopped process cannot run away.
fn catch_renaming(folder: &Folder, child: &mut Child) -> bool {
    let journal = folder.path("report/.jmak-staging/journal.json");
    let mut stopper = Command::new("sh")
        .args(["-c", &format!("read go && kill -STOP {}", child.id())])
        .stdin(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while !journal.exists() && child.try_wait().unwrap().is_none() {}
    if journal.exists() {
        std::io::Write::write_all(stopper.stdin.as_mut().unwrap(), b"\n").unwrap();
    }
    drop(stopper.stdin.take());
    stopper.wait().unwrap().success()
}

#[test]
fn a_signal_leaves_one_whole_report_and_the_next_run_mends_a_kill() {
    let (folder, reports) = prepared();
    for (signal, name) in [
        ("TERM", "first"),
        ("HUP", "second"),
        ("INT", "first"),
        ("KILL", "second"),
    ] {
        let mut child = start(&folder, &format!("report {name}.yaml --out report"));
        if catch_renaming(&folder, &mut child) {
            Command::new("sh")
                .args([
                    "-c",
                    &format!("kill -{signal} {0}; kill -CONT {0}", child.id()),
                ])
                .stderr(Stdio::null())
                .status()
                .unwrap();
        }
        child.wait().unwrap();
        if signal == "KILL" {
            assert_eq!(
                folder
                    .run("report first.yaml --out report")
                    .expect(0, &[])
                    .messages,
                ""
            );
        }
        assert!(
            reports.contains(&folder.files("report")),
            "after SIG{signal}"
        );
    }
}

#[test]
fn two_runs_into_one_folder_take_turns() {
    let (folder, reports) = prepared();
    let runs = ["first", "second", "first"]
        .map(|name| start(&folder, &format!("report {name}.yaml --out report")));
    assert!(
        runs.map(|mut run| run.wait().unwrap().success()) == [true; 3]
            && reports.contains(&folder.files("report"))
    );
}

/// A limit on the size of files makes writing fail part of the way, as a full disk does.
#[test]
fn a_write_that_fails_leaves_the_previous_report() {
    let (folder, reports) = prepared();
    let limited = format!(
        "trap '' XFSZ; ulimit -f 100; exec '{}' report first.yaml --out report",
        env!("CARGO_BIN_EXE_jmak")
    );
    finish(
        Command::new("sh")
            .args(["-c", &limited])
            .current_dir(folder.path("")),
    )
    .expect(1, &["cannot write", "index.html"]);
    assert!(folder.files("report") == reports[1]);
}

/// A sweep that writes far more than a pipe holds, once its first byte shows that it is under way.
fn blocked_sweep(folder: &Folder, preparation: &str) -> Child {
    folder.write(
        "long.yaml",
        "study: {design: sample, samples: 4000, vary: {alpha: {from: 0.001, to: 0.01}}}",
    );
    let line = format!(
        "{preparation} exec '{}' sweep long.yaml",
        env!("CARGO_BIN_EXE_jmak")
    );
    let mut child = Command::new("sh")
        .args(["-c", &line])
        .current_dir(folder.path(""))
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    std::io::Read::read_exact(child.stdout.as_mut().unwrap(), &mut [0]).unwrap();
    child
}

fn send(signal: &str, child: &Child) {
    let line = format!("kill -{signal} {}", child.id());
    assert!(
        Command::new("sh")
            .args(["-c", &line])
            .status()
            .unwrap()
            .success()
    );
}

#[test]
fn an_ignored_hangup_stays_ignored() {
    let folder = Folder::new();
    let child = blocked_sweep(&folder, "trap '' HUP;");
    send("HUP", &child);
    let done = child.wait_with_output().unwrap();
    assert!(done.status.success());
    assert_eq!(
        String::from_utf8(done.stdout).unwrap().lines().count(),
        4001
    );
}

#[test]
fn a_signal_ends_the_process_as_a_signal() {
    const SIGTERM: i32 = 15;
    let folder = Folder::new();
    let mut child = blocked_sweep(&folder, "");
    send("TERM", &child);
    let status = child.wait().unwrap();
    assert_eq!(
        std::os::unix::process::ExitStatusExt::signal(&status),
        Some(SIGTERM)
    );
}
