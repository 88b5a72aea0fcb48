//! `solve`, `density`, `init`, `check` and `report`. Expected numbers are from the model crate's SciPy reference.

use crate::support::*;

#[test]
fn solve_prints_the_fixed_columns_and_leaves_meaningless_cells_empty() {
    let solved = Folder::new()
        .run("solve --at 0,0.1,150 --set alpha=0.01")
        .expect(0, &["t,P,N,g,u,b,sigma\n0,0,0,,,,\n"]);
    assert_eq!(solved.column("b")[1], None);
    assert_close(solved.column("g")[2], 6.11115252637, 1e-9);
    assert_close(solved.column("sigma")[2], 0.53197257855, 1e-9);
}

#[test]
fn density_gives_volumes_radii_and_sections() {
    let folder = Folder::with_spec("initial: {profile: compact}");
    for (line, expected) in [
        ("--of volume --points 10", 0.0284312453168),
        ("--of radius --points 1.7", 1.30858114316),
        ("--of section --points 1.5", 0.915292455564),
        ("spec.yaml --points 140", 0.00699393908559),
    ] {
        assert_close(
            folder
                .run(&format!("density --at 150 {line}"))
                .expect(0, &["x,density\n"])
                .column("density")[0],
            expected,
            1e-6,
        );
    }
    folder
        .run("density --at 0.1 --points 1")
        .expect(2, &["before the incubation time", "0.3387"]);
}

#[test]
fn bad_arguments_are_named() {
    let folder = Folder::new();
    for (line, message) in [
        ("--at 1 --set alpah=1", "did you mean `alpha`"),
        ("--at 1 --set p_eq=0,45", "decimal comma"),
        ("--at 1 --set gamma", "KEY=VALUE"),
        ("--at 1 --set gamma=1", "below 1"),
        ("--at -1", "t is -1"),
        ("--at nan", "not a finite number"),
        ("none.yaml --at 1", "cannot read none.yaml"),
    ] {
        folder.run(&format!("solve {line}")).expect(2, &[message]);
    }
}

#[test]
fn specs_as_people_save_them_give_the_clean_result() {
    let clean = "units: {length: µm}\nparameters:\n  alpha: 0.01\n  p_eq: 0.5\n";
    let folder = Folder::with_spec(clean);
    let expected = folder.run("solve spec.yaml --at 10").expect(0, &[]).output;
    let forms = [
        format!("\u{feff}{clean}").into_bytes(),
        utf16(&clean.replace('\n', "\r\n")),
        clean.replace('\n', "\r").into_bytes(),
        clean.chars().map(|c| c as u8).collect(),
        format!("---\n{clean}---\n").into_bytes(),
        b"definitions: {base: &base {alpha: 0.01, p_eq: 0.9}}\nparameters: {<<: *base, p_eq: '0.5'}".to_vec(),
        b"parameters: {alpha: 1e-2, carbon: {overall: 0.5, austenite: 0.75, ferrite: 0.25}}".to_vec(),
    ];
    for form in forms {
        folder.write("spec.yaml", &form);
        assert_eq!(
            folder.run("solve spec.yaml --at 10").output,
            expected,
            "{}",
            String::from_utf8_lossy(&form)
        );
    }
}

#[test]
fn a_specimen_adds_its_columns_and_warns_only_when_it_matters() {
    let folder = Folder::with_spec("specimen: {volume: 100, bounded: true}");
    let solved = folder
        .run("solve spec.yaml --at 150")
        .expect(0, &["sigma,mass,nu_max,tail\n"]);
    assert_close(solved.column("mass")[0], 0.92116, 1e-4);
    assert_close(solved.column("tail")[0], 0.0788408452956, 1e-6);
    folder.run("report spec.yaml").expect(0, &["size matters"]);
    folder.write("spec.yaml", "specimen: {volume: 1e9}");
    assert_eq!(folder.run("report spec.yaml").expect(0, &[]).messages, "");
}

#[test]
fn a_cooling_path_is_the_same_inline_and_from_files_in_other_units() {
    let folder = Folder::with_spec(COOLING);
    assert_close(
        folder.run("solve spec.yaml --at 80").column("P")[0],
        0.560080683748,
        1e-6,
    );
    folder.write(
        "log/path.csv",
        "T [K];t [ms]\n1123,15;0\n973,15;60000\n973,15;100000\n823,15;200000\n",
    );
    folder.write(
        "table.txt",
        "temperature (°C)  alpha  rho_star  p_eq (%)\n850 1e-5 1.5 0\n800 1e-4 1.2 0\n750 1e-3 1 45\n650 5e-3 0.4 \
         80\n550 2e-3 0.05 85\n",
    );
    folder.write(
        "files.yaml",
        "units: {time: s}\ncooling: {path: {file: log/path.csv}, table: {file: table.txt}}",
    );
    assert_close(
        folder
            .run("solve files.yaml --at 80")
            .expect(0, &["Converted from K to °C"])
            .column("P")[0],
        0.560080683748,
        1e-6,
    );
    folder
        .run("solve spec.yaml --at 201")
        .expect(2, &["on the cooling path"]);
    folder
        .run("solve spec.yaml --at 80 --set alpha=1")
        .expect(2, &["`alpha` has no meaning on a cooling path"]);
    folder.write(
        "hot.yaml",
        COOLING.replace("[60, 700], [100, 700], [200, 550]", "[60, 810]"),
    );
    folder
        .run("report hot.yaml")
        .expect(0, &["Nothing transforms"]);
}

#[test]
fn the_paper_has_all_its_panels_and_its_claims_hold() {
    let folder = Folder::new();
    folder.run("init paper --paper").expect(0, &[]);
    folder
        .run("check paper")
        .expect(0, &["6-sections.yaml: ok"]);
    folder
        .run("report paper --out report")
        .expect(0, &["index.html"]);
    assert_eq!(
        (
            folder.files("report/figures").len(),
            folder.files("report/data").len()
        ),
        (19, 19)
    );
    let page = folder.read("report/index.html");
    assert!(page.len() < 1_000_000);
    // The values that the SciPy reference gives for g(t₀), the compact profile and the blow-up.
    for quoted in [
        "checks hold",
        "0.06019",
        "168.2",
        "0.06446",
        "−0.02438",
        "4.85×10⁻⁶",
        "Figure 7.",
    ] {
        assert!(page.contains(quoted), "{quoted}");
    }
}

#[test]
fn a_failed_check_still_writes_the_report_and_exits_1() {
    let tests = [
        "rises_with: {alpha: [0.001, 0.01]}",
        "rises_with: {beta1: [0.001, 0.01]}",
        "equals: 24.3",
        "equals: 24.3, within: 0.01",
        "above: 25",
        "above: 1, below: P",
    ];
    let folder = Folder::with_spec(&format!(
        "checks:\n{}",
        tests
            .map(|test| format!("  - {{quantity: g, at: 150, {test}}}\n"))
            .concat()
    ));
    folder
        .run("report spec.yaml --out report")
        .expect(1, &["24.33, 6.111", "6 of 6 checks failed"]);
    assert!(
        folder
            .read("report/index.html")
            .contains("6 of 6 checks FAILED")
            && folder.read("report/summary.md").contains("FAILS")
    );
}

#[test]
fn init_writes_a_spec_that_runs_and_overwrites_nothing() {
    let folder = Folder::new();
    folder.run("init first").expect(0, &["spec.yaml"]);
    folder.run("report first").expect(0, &["index.html"]);
    let uncommented = folder
        .read("first/spec.yaml")
        .replace("# figures:", "figures:")
        .replace("# study:", "study:")
        .replace("#   ", "  ");
    folder.write("first/spec.yaml", &uncommented);
    folder.run("report first").expect(0, &[]);
    assert!(
        folder.path("out/first/figures/volumes.svg").exists()
            && folder.path("out/first/data/runs.csv").exists()
    );
    folder
        .run("init first")
        .expect(2, &["would be overwritten"]);
    assert_eq!(folder.read("first/spec.yaml"), uncommented);
}

#[test]
fn templates_can_be_overridden_one_at_a_time() {
    let folder = Folder::with_spec("title: Mine");
    folder.write("look/style.css", "body { color: teal }");
    folder
        .run("report spec.yaml --templates look")
        .expect(0, &[]);
    assert!(folder.read("out/spec/index.html").contains("color: teal"));
    folder.write("look/report.html", "\n{{ titel }}");
    folder
        .run("report spec.yaml --templates look")
        .expect(2, &["report.html:2"]);
}

#[test]
fn completions_and_the_schema_know_the_interface() {
    let folder = Folder::new();
    folder
        .run("completions bash")
        .expect(0, &["--exclude-edge"]);
    assert_eq!(
        folder.run("schema").json()["properties"]["parameters"]["properties"]["alpha"]["type"],
        "number"
    );
}

#[test]
fn results_that_would_mislead_get_a_warning() {
    let cases = [
        (
            COOLING.replace("[200, 550]", "[200, 840]"),
            "never dissolves",
        ),
        ("parameters: {t0: 0.001}".into(), "implausibly wide"),
        (
            "parameters: {rho_star: 1e-6, alpha: 1e15}\ninitial: {profile: compact}".into(),
            "rescale: true",
        ),
    ];
    for (yaml, warning) in cases {
        let folder = Folder::with_spec(&yaml);
        folder.run("solve spec.yaml --at 50").expect(0, &[warning]);
        folder.run("report spec.yaml").expect(0, &[warning]);
    }
    assert_eq!(
        Folder::with_spec(COOLING)
            .run("solve spec.yaml --at 50")
            .messages,
        ""
    );
}

#[test]
fn a_rate_table_in_other_units_is_refused_and_columns_can_be_chosen() {
    let folder = Folder::with_spec(
        "units: {time: s, length: µm}\ncooling: {path: {file: path.csv, columns: {temperature: 3}}, table: {file: \
         table.csv}}",
    );
    folder.write(
        "path.csv",
        "Time,Set temperature,Sample temperature\n0,1,700\n150,1,700\n",
    );
    folder.write(
        "table.csv",
        "temperature,alpha (mm^-3 s^-1),rho_star,p_eq\n700,0.001,1,45%\n",
    );
    folder
        .run("solve spec.yaml --at 150")
        .expect(2, &["`mm^-3 s^-1`, which cannot be converted"]);
    folder.write("table.csv", folder.read("table.csv").replace("mm", "um"));
    assert_close(
        folder.run("solve spec.yaml --at 150").column("g")[0],
        24.3289274676,
        1e-8,
    );
}

#[test]
fn text_that_looks_like_something_else_stays_as_written() {
    let folder = Folder::with_spec(
        "description: 'See: [3,4, 7].'\nfigures: [{id: aux, plot: b, set: {beta1: 0}, x: {label: 1.10}, y: {scale: \
         log, label: 時間}}]",
    );
    folder.write(
        "look/style.css",
        "@media print{#provenance{display:none}} {# a comment #}",
    );
    folder
        .run("report spec.yaml --out report --templates look --format png")
        .expect(0, &["log axis cannot show", "no glyphs for `時間`"]);
    let page = folder.read("report/index.html");
    assert!(
        [
            "[3,4, 7]",
            ">1.10<",
            "@media print{#provenance{display:none}} \n"
        ]
        .iter()
        .all(|part| page.contains(part))
    );
    assert_eq!(
        folder
            .files("report/figures")
            .into_keys()
            .collect::<Vec<_>>(),
        ["aux_.png", "aux_.svg"]
    );
}

#[test]
#[ignore = "needs git, so CI asks for it"]
fn a_spec_that_differs_from_its_commit_is_marked() {
    let folder = Folder::with_spec("title: As committed");
    for line in [
        "init -q",
        "add .",
        "-c user.name=test -c user.email=test@example.org -c commit.gpgsign=false commit -qm test",
    ] {
        let mut git = std::process::Command::new("git");
        let status = git
            .args(line.split(' '))
            .current_dir(folder.path(""))
            .status()
            .expect("this test needs git");
        assert!(status.success());
    }
    for is_edited in [false, true] {
        folder.run("report spec.yaml --out report").expect(0, &[]);
        let page = folder.read("report/index.html");
        assert!(
            page.contains("Git commit")
                && page.contains("with uncommitted changes</strong> to spec.yaml") == is_edited
        );
        folder.run("verify report").expect(0, &[]);
        folder.write("spec.yaml", "title: Edited");
    }
}
