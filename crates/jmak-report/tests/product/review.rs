//! `verify` and `diff`.

use std::path::Path;

use sha2::{Digest, Sha256};

use crate::support::*;

const STUDY: &str =
    "# A comment.\nstudy: {vary: {alpha: [0.001, 0.01]}}\nchecks: [{quantity: g, at: 150, below: 30}]\n";

fn page_of(yaml: &str, options: &str) -> String {
    let folder = Folder::with_spec(yaml);
    folder.write("look/style.css", "");
    folder.run(&format!("report spec.yaml --out report{options}"));
    folder.read("report/index.html")
}

fn verify(page: &str) -> Outcome {
    let folder = Folder::new();
    folder.write("page.html", page);
    folder.run("verify page.html")
}

/// `page` with one replacement, and its seal renewed as a careful forger would.
fn forged(page: &str, from: &str, to: &str) -> String {
    assert!(page.contains(from), "{from}");
    let page = page.replacen(from, to, 1);
    let (before, rest) = page.split_once("<script").unwrap();
    let seal: String = Sha256::digest([before, rest.split_once("</script>\n").unwrap().1].concat())
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    page.replace(&page.split_once("\"seal\":\"").unwrap().1[..64], &seal)
}

#[test]
fn an_altered_number_or_curve_is_noticed_whatever_the_templates() {
    for options in ["", " --templates look"] {
        let page = page_of(STUDY, options);
        verify(&page).expect(0, &["Verified"]);
        verify(&page.replace('\n', "\r\n")).expect(0, &[]);
        verify(&forged(&page, ">6.1112<", ">6.1113<")).expect(1, &["table-outcome", "`6.1113`", "6.1112"]);
        verify(&forged(&page, "[0.001, 0.01]", "[0.001, 0.02]")).expect(1, &["is stored, but recomputing gives"]);
        verify(&forged(&page, "\"passed\":true", "\"passed\":false")).expect(1, &["check-1"]);
        let curve = page.split_once("data-series").unwrap().1.split_once("points=\"").unwrap().1;
        let (x, y) = curve.split(' ').nth(20).unwrap().split_once(',').unwrap();
        verify(&forged(&page, &format!(" {x},{y} "), &format!(" {x},{} ", y.parse::<i32>().unwrap() + 60)))
            .expect(1, &["panel-study-fraction-alpha: a curve differs"]);
        verify(&forged(&page, "id=\"table-outcome", "id=\"table-other")).expect(1, &["NOT verified"]);
        verify(&forged(&page, "<tbody>", "<tbody></tbody><tbody><tr><td>99</td></tr>")).expect(1, &["NOT verified"]);
        verify(&forged(&page, ">40</text>", ">400</text>")).expect(1, &["NOT verified"]);
        verify(&page.replace("\"jmak-record\">{", "\"jmak-record\">{\"x\":\"</script><p>Approved</p>\","))
            .expect(1, &["holds markup"]);
        verify(&page.replacen("Overview", "Approved", 1)).expect(1, &["edited since it was written"]);
    }
    let page = page_of(STUDY, "");
    for (from, to) in [
        ("−74.9%", "−4.9%"),
        ("%3E40%3C", "%3E41%3C"),
        (">Holds<", ">FAILS<"),
        ("</main>", "<p>Approved</p></main>"),
        ("0.001,150,0.4", "0.001,150,0.5"),
        ("dasharray=\"64 28", "dasharray=\"0 28"),
    ] {
        verify(&forged(&page, from, to)).expect(1, &["NOT verified"]);
    }
}

#[test]
fn extracted_specs_and_data_rebuild_the_report() {
    let folder = Folder::with_examples();
    folder.run("report measurements --out first").expect(0, &[]);
    folder.run("verify first/index.html --extract back").expect(0, &[]);
    assert!(folder.files("back") == folder.files("measurements"));
    folder.run("report back --out second").expect(0, &[]);
    assert!(folder.files("first") == folder.files("second"));
    folder.write("back/fit.yaml", "title: Mine");
    folder.run("verify first/index.html --extract back").expect(2, &["would be overwritten"]);

    folder.write("spec.yaml", STUDY);
    folder.run("report spec.yaml --set gamma=0.6 --out changed").expect(0, &[]);
    folder.run("verify changed --extract overridden").expect(0, &[]);
    assert_eq!(folder.run("sweep overridden/spec.yaml").output, folder.read("changed/data/runs.csv"));
}

#[test]
fn verifying_touches_nothing_that_the_report_names() {
    let (folder, page) = (Folder::with_examples(), page_of(STUDY, ""));
    folder.write(
        "reads.html",
        page.replace("# A comment.", "data: {sections: {file: measurements/synthetic-grains.csv}}"),
    );
    folder.run("verify reads.html").expect(1, &["does not hold the file"]);
    folder.write("writes.html", page.replace("\"name\":\"spec.yaml\"", "\"name\":\"../escaped.yaml\""));
    folder.run("verify writes.html --extract inner").expect(1, &["leaves its folder"]);
    assert!(!folder.path("escaped.yaml").exists());
}

#[test]
fn other_files_get_a_plain_answer() {
    let page = page_of(STUDY, "");
    verify("<html></html>").expect(2, &["no jmak report"]);
    verify(&page[..page.floor_char_boundary(page.len() - 200)]).expect(1, &["cut short"]);
    verify(&page.replace("\"format\":1", "\"format\":99")).expect(2, &["upgrade jmak"]);
}

/// Reports that users stored must verify in every later release. Add a file for each format or layout, and never
/// regenerate one.
#[test]
fn stored_reports_still_verify_and_give_back_their_specs() {
    let stored: Vec<_> = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/stored")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert!(!stored.is_empty());
    for path in stored {
        let folder = Folder::new();
        finish(folder.command("verify --extract specs").arg(&path)).expect(0, &["Verified"]);
        folder.run("check specs").expect(0, &[": ok"]);
    }
}

#[test]
fn diff_shows_inputs_results_checks_and_curves() {
    let folder = Folder::new();
    folder.write("old.html", page_of(STUDY, ""));
    folder.write("same.html", page_of(&STUDY.replace("A comment", "Another"), ""));
    folder.write("new.html", page_of(STUDY, " --set rho_star=2"));
    folder.run("diff old.html same.html").expect(0, &["Nothing changed."]);
    folder
        .run("diff old.html new.html --out changes")
        .expect(1, &["parameters.rho_star", "holds (24.3289)", "FAILS (55.8932)", "+130%"]);
    let curves = folder.read("changes/data/study-volume-alpha.csv");
    assert!(curves.contains("\"α = 0.01, old\"") && curves.contains("\"α = 0.01, new\""));
}
