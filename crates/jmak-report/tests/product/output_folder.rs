//! What a report does to its folder, and what it must never hold.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::*;

#[test]
fn output_is_identical_across_runs_folders_and_threads_and_holds_no_absolute_path() {
    let folder = Folder::with_examples();
    folder.write(
        "sample.yaml",
        "study: {design: sample, samples: 700, vary: {gamma: {from: 0, to: 0.9}}}",
    );
    let absolute = folder.path("measurements/synthetic-grains.csv");
    folder.write(
        "outside.yaml",
        format!("data: {{sections: {{file: '{}'}}}}", absolute.display()),
    );
    for spec in ["paper", "sample.yaml", "outside.yaml", "cooling.yaml"] {
        finish(
            folder
                .command(&format!("report {spec} --out first"))
                .env("RAYON_NUM_THREADS", "1"),
        )
        .expect(0, &[]);
        finish(
            folder
                .command("report --out")
                .args([folder.path("deep/second"), folder.path(spec)])
                .env("RAYON_NUM_THREADS", "5"),
        )
        .expect(0, &[]);
        let files = folder.files("first");
        assert!(files == folder.files("deep/second"), "{spec}");
        assert!(
            files
                .values()
                .all(|contents| !String::from_utf8_lossy(contents)
                    .contains(folder.path("").to_str().unwrap())),
            "{spec}"
        );
    }
    let manifest: serde_json::Value =
        serde_json::from_str(&folder.read("first/manifest.json")).unwrap();
    assert_eq!(
        (&manifest["created"], &manifest["command"]),
        (
            &"2017-07-14T02:40:00Z".into(),
            &"jmak report cooling.yaml".into()
        )
    );
    assert_eq!(manifest["specs"][0]["resolved"]["parameters"]["t0"], 0.3387);
}

#[test]
fn a_new_run_removes_its_own_stale_files_and_no_others() {
    let folder = Folder::with_spec("figures: [{id: old, plot: P}, {id: edited, plot: g}]");
    folder.run("report spec.yaml --out report").expect(0, &[]);
    ["report/figures/mine.svg", "report/figures/edited.svg"]
        .iter()
        .for_each(|name| folder.write(name, "my work"));
    folder.write("spec.yaml", "figures: [{id: new, plot: P}]");
    folder.run("report spec.yaml --out report").expect(0, &[]);
    assert_eq!(
        folder
            .files("report/figures")
            .into_keys()
            .collect::<Vec<_>>(),
        ["edited.svg", "mine.svg", "new.svg"]
    );
}

#[test]
fn a_failed_run_leaves_the_previous_report_whole() {
    let folder = Folder::with_spec("figures: [{id: kept, plot: P}]");
    folder.run("report spec.yaml --out report").expect(0, &[]);
    folder.write("report/figures/mine.svg", "my work");
    let before = folder.files("report");
    for (yaml, message) in [
        ("figures: [{id: mine, plot: g}]", "would be overwritten"),
        (
            "figures: [{plot: volume, at: 1e9, set: {beta0: 1}}]",
            "cannot be drawn",
        ),
    ] {
        folder.write("spec.yaml", yaml);
        folder
            .run("report spec.yaml --out report")
            .expect(2, &[message]);
        assert!(before == folder.files("report"), "{yaml}");
    }
}

#[test]
fn users_text_stays_text() {
    let attack = "<script>alert(1)</script><img src=x onerror=alert(1)>";
    let yaml = format!(
        "title: '{attack}'\nunits: {{time: '<b>\"&', length: \"=1+1\\u0007\"}}\n\
         description: |\n  {attack}\n\n  [a](javascript:alert(1)) ![b](http://example.org/b.png) \
         <javascript:alert(1)> $\\text{{<script>}} a<b$\n\
         figures: [{{title: '{attack}', caption: '{attack}', plot: volume, x: {{label: '</text><script>'}}}}]\n\
         checks: [{{claim: '{attack}', quantity: P, at: 1, above: 0}}]\nnotes: ['{attack}']"
    );
    let folder = Folder::with_spec(&yaml);
    folder.run("report spec.yaml --out report").expect(0, &[]);
    let page = folder.read("report/index.html");
    assert_eq!(page.matches("<script").count(), 1, "only the record");
    assert!(
        ["<img", "href=\"javascript", "<b>\"", "\u{7}"]
            .iter()
            .all(|markup| !page.contains(markup))
            && page.contains("&lt;script&gt;alert(1)")
    );
    assert!(
        !folder
            .read("report/summary.md")
            .replace("\\<", "")
            .contains('<')
    );
    let svg = folder.read("report/figures/figure-1.svg");
    assert!(
        roxmltree::Document::parse(&svg)
            .unwrap()
            .descendants()
            .any(|node| node.text() == Some("</text><script>"))
    );
    folder.run("verify report/index.html").expect(0, &[]);
}

#[test]
fn watching_survives_a_bad_spec_and_rebuilds_on_save() {
    let folder = Folder::with_spec("title: First");
    let mut watcher = folder
        .command("report spec.yaml --out report --watch")
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (sender, lines) = std::sync::mpsc::channel();
    let messages = BufReader::new(watcher.stderr.take().unwrap());
    std::thread::spawn(move || {
        messages
            .lines()
            .map_while(Result::ok)
            .try_for_each(|line| sender.send(line))
    });
    let mut seen = Vec::new();
    for next in ["titel: Broken", "title: The second", ""] {
        let said: Vec<String> =
            std::iter::from_fn(|| lines.recv_timeout(std::time::Duration::from_secs(60)).ok())
                .take_while(|line| !line.starts_with("Watching"))
                .collect();
        seen.push((
            said.concat().contains("titel"),
            folder.read("report/index.html").contains("The second"),
        ));
        folder.write("spec.yaml", next);
    }
    watcher.kill().unwrap();
    watcher.wait().unwrap();
    assert_eq!(seen, [(false, false), (true, false), (false, true)]);
}

#[test]
fn pdf_and_png_carry_their_own_font() {
    let folder = Folder::with_spec("figures: [{id: f, plot: volume}]");
    folder
        .run("report spec.yaml --out report --format pdf,png")
        .expect(0, &[]);
    let files = folder.files("report/figures");
    assert!(
        ["/FontFile2", "DejaVuSans-Oblique"]
            .iter()
            .all(|part| String::from_utf8_lossy(&files["f.pdf"]).contains(part))
    );
    let mut image = png::Decoder::new(&files["f.png"][..]).read_info().unwrap();
    let mut pixels = vec![0; image.output_buffer_size()];
    image.next_frame(&mut pixels).unwrap();
    // Only the axis title lies in the lowest twelfth.
    assert!(
        image.info().width > 2000
            && pixels[pixels.len() * 11 / 12..]
                .iter()
                .any(|&shade| shade < 60)
    );
}

#[test]
fn an_edited_file_or_an_input_is_never_lost() {
    let folder = Folder::with_examples();
    folder
        .run("fit measurements/synthetic-dilatometer.csv --out report")
        .expect(0, &[]);
    folder.write("report/summary.md", "my work");
    folder
        .run("report report/fitted.yaml --out report")
        .expect(0, &["summary.md.edited-1"]);
    assert!(
        folder.read("report/summary.md.edited-1") == "my work"
            && folder.path("report/fitted.yaml").exists()
    );
}
