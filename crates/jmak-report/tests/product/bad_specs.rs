//! Each faulty spec gets a message with its file, line, value and remedy.

use crate::support::*;

#[test]
fn every_fault_is_named_with_its_line() {
    let cases: &[(&str, usize, &str)] = &[
        (
            "title: x\nparameters:\n  alpah: 1",
            3,
            "unknown key `alpah`; did you mean `alpha`?",
        ),
        ("alpha: 1", 1, "indent it under `parameters`"),
        (
            "parameters:\n  gamma: 0\n  p_eq: 45",
            3,
            "p_eq is 45, but must be a fraction",
        ),
        ("parameters:\n  alpha: .nan", 2, "not a finite number"),
        ("parameters:\n  alpha: 1e999", 2, "not a finite number"),
        (
            "parameters:\n  alpha:",
            2,
            "`alpha` is empty, but must be a number",
        ),
        ("parameters:\n  p_eq: 0,45", 2, "decimal comma; write 0.45"),
        ("\nparameters: {p_eq: 0,45}", 2, "decimal comma; write 0.45"),
        (
            "study:\n  vary:\n    rho_star: [1,5, 2,25]",
            3,
            "decimal comma; write 1.5",
        ),
        (
            "figures: [{title: \"a # b\", plot: P, vary: {beta0: [0,5, 1,2]}}]",
            1,
            "decimal comma; write 0.5",
        ),
        (
            "steel: {C: 0.1}\naustenite: 20\ncooling: {path: {start: 900, steps: [{cool: 50, to: 700, hold: 30}]}}",
            3,
            "write two steps",
        ),
        (
            "initial:\n  points: [[1, 2], [2,5, 3]]",
            2,
            "decimal comma; write 2.5",
        ),
        (
            "initial:\n  points:\n    [1,5, 3]",
            3,
            "decimal comma; write 1.5",
        ),
        (
            &format!(
                "# Found after a million open brackets.\nx: {}[1,5, 2]",
                "[,".repeat(1_000_000)
            ),
            2,
            "write 1.5",
        ),
        (
            "parameters:\n  alpha: 1\n  alpha: 2",
            3,
            "duplicate key `alpha`",
        ),
        ("parameters:\n\talpha: 1", 2, "not tabs"),
        (
            "parameters:\n  p_eq: 0.4\n  carbon: {overall: 0.2, austenite: 0.35, ferrite: 0.02}",
            2,
            "beside `carbon`",
        ),
        (
            "parameters:\n  carbon: {overall: 0.4, austenite: 0.35, ferrite: 0.02}",
            2,
            "above the overall content",
        ),
        ("novelty: 1\nversion: 2", 2, "upgrade jmak"),
        ("title: a\n---\ntitle: b", 3, "second document"),
        (
            "definitions: [&bad {gamma: 7}]\nparameters: *bad",
            1,
            "gamma is 7",
        ),
        (
            "figures:\n  - {id: a, plot: P}\n  - {id: a, plot: g}",
            3,
            "duplicate figure id `a`",
        ),
        (
            "figures:\n  - {id: ../../x, plot: P}",
            2,
            "because it names files",
        ),
        (
            "figures:\n  - plot: volume\n    at: [1, 0.1]",
            3,
            "no size distribution at t = 0.1",
        ),
        ("figures:\n  - plot: volumes", 2, "did you mean `volume`?"),
        ("figures:\n  - plot: [P, volume]", 2, "cannot share axes"),
        (
            "figures:\n  - plot: P\n    x: {scale: log, from: 0}",
            3,
            "above 0 on a log axis",
        ),
        (
            "title: x\ndescription: It is {{g at 0,5}}.",
            2,
            "decimal comma",
        ),
        ("title: x\ndescription: $\\alpah$", 2, "cannot be typeset"),
        (
            "\ndescription: $\\operatorname{<style>}$",
            2,
            "only letters and digits",
        ),
        ("checks:\n  - {quantity: g, at: 1}", 2, "tests nothing"),
        (
            "initial:\n  profile: tabulated\n  points:\n    - [1, 1]\n    - [2, -1]",
            5,
            "density is -1",
        ),
        (
            "study:\n  design: sample\n  vary: {alpha: [1, 2]}",
            3,
            "must be a range",
        ),
        (
            "study:\n  design: grid\n  vary: {alpha: &a {from: 1, to: 2, steps: 9999}, rho_star: *a, beta1: *a}",
            2,
            "more than the limit",
        ),
        (
            "initial: {profile: compact}\nstudy: {vary: {sigma0: [1]}}",
            2,
            "`sigma0` has no meaning",
        ),
        (
            "data:\n  fraction: {file: none.csv}",
            2,
            "cannot read none.csv",
        ),
        (
            &COOLING.replace("[200, 550]", "\n    [200, 500]"),
            3,
            "temperature is 500, but must be within the table",
        ),
        (
            &format!("{COOLING}parameters: {{p_eq: 0.5}}"),
            9,
            "`p_eq` has no meaning on a cooling path",
        ),
        (
            &format!("{COOLING}data: {{fraction: {{file: spec.yaml}}}}"),
            9,
            "a fit has no meaning with `cooling`",
        ),
        (
            &format!("title: {}", "[".repeat(100_000)),
            1,
            "nest deeper than the limit",
        ),
    ];
    for (yaml, line, message) in cases {
        let folder = Folder::with_spec(yaml);
        for command in ["check", "report"] {
            folder
                .run(&format!("{command} spec.yaml"))
                .expect(2, &[&format!("spec.yaml, line {line}: "), message]);
        }
        assert!(!folder.path("out").exists());
    }
}

#[test]
fn oversized_specs_are_refused() {
    let wide = format!(
        "definitions:\n  - &a [{}]\n  - [{}]",
        ["1"; 2000].join(", "),
        ["*a"; 2000].join(", ")
    );
    Folder::with_spec(&wide)
        .run("check spec.yaml")
        .expect(2, &["more than the limit"]);
    Folder::with_spec(&"# padding\n".repeat(500_000))
        .run("check spec.yaml")
        .expect(2, &["limit of 4 MB"]);
}

#[test]
fn specs_of_one_report_may_not_share_an_id() {
    let folder = Folder::new();
    ["a.yaml", "b.yaml"]
        .iter()
        .for_each(|name| folder.write(name, "figures: [{id: same, plot: P}]"));
    folder.run("check a.yaml b.yaml").expect(
        2,
        &["b.yaml: duplicate figure id `same`, which a.yaml has too"],
    );
}

/// Deleting and swapping characters of real specs must give a spec or a message, never a panic.
#[test]
fn damaged_specs_never_panic() {
    let mut random = fastrand::Rng::with_seed(3);
    let specs: Vec<Vec<char>> = Folder::with_examples()
        .files("")
        .into_iter()
        .filter(|file| file.0.ends_with(".yaml"))
        .map(|file| String::from_utf8(file.1).unwrap().chars().collect())
        .collect();
    let mut accepted = 0;
    for _ in 0..1500 {
        let mut text = specs[random.usize(..specs.len())].clone();
        for _ in 0..random.usize(1..4) {
            let place = random.usize(..text.len());
            text[place] = random
                .choice("{}[]:,-*&$\\ \n0é9e".chars().collect::<Vec<_>>())
                .unwrap();
        }
        accepted +=
            usize::from(jmak_report::Spec::from_yaml(&text.iter().collect::<String>()).is_ok());
    }
    assert!((100..1400).contains(&accepted), "{accepted} accepted");
}
