//! Figures of ordinary and extreme experiments are well-formed, and draw what their data say.

use crate::support::*;

fn assert_sound(name: &str, svg: &str) {
    let document = roxmltree::Document::parse(svg).unwrap();
    let numbers = |text: &str| {
        text.split([' ', ','])
            .filter(|word| !word.is_empty())
            .map(|word| word.parse().unwrap())
            .collect::<Vec<f64>>()
    };
    let size = numbers(document.root_element().attribute("viewBox").unwrap());
    for points in document
        .descendants()
        .filter_map(|node| node.attribute("points"))
    {
        assert!(
            numbers(points)
                .chunks(2)
                .all(|point| (0.0..=size[2]).contains(&point[0])
                    && (0.0..=size[3]).contains(&point[1])),
            "{name} draws outside"
        );
    }
    assert!(
        !svg.contains("NaN")
            && !svg.contains("inf")
            && document
                .descendants()
                .filter(|node| node.has_tag_name("text"))
                .count()
                >= 6,
        "{name}"
    );
}

#[test]
fn random_experiments_in_any_units_give_sound_reports() {
    let mut random = fastrand::Rng::with_seed(4);
    for trial in 0..40 {
        let mut power = |low: f64, high: f64| 10f64.powf(low + (high - low) * random.f64());
        let length = power(-9.0, 4.0);
        let time = power(-6.0, 6.0);
        let gamma = [0.0, 0.5, 0.99][trial % 3];
        let p_eq = [1.0, 0.45, 0.01, 0.999][trial % 4];
        let values = [
            ("rho_star", length * time.powf(gamma - 1.0)),
            ("alpha", 1e-3 / (length.powi(3) * time)),
            ("t0", time * power(-3.0, 2.0)),
            ("beta1", time * power(-4.0, -1.0)),
            ("sigma0", power(-4.0, 0.5)),
        ];
        let extra = [
            "",
            "initial: {profile: compact, rescale: true}",
            "specimen: {volume: 1e3}",
            "study: {at: 1e9, vary: {gamma: [0, 0.9]}}",
            "",
        ][trial % 5];
        let yaml = format!(
            "parameters: {{gamma: {gamma}, p_eq: {p_eq}, {}}}\n{extra}",
            values
                .map(|(key, value)| format!("{key}: {value:e}"))
                .join(", ")
        );
        let folder = Folder::with_spec(&yaml);
        folder.run("report spec.yaml --out report").expect(0, &[]);
        for (name, contents) in folder.files("report") {
            let text = String::from_utf8(contents).unwrap();
            assert!(!text.contains("NaN"), "{name} of {yaml}");
            if name.ends_with(".svg") {
                assert_sound(&format!("{name} of {yaml}"), &text);
            }
        }
    }
}

#[test]
fn a_panels_csv_holds_the_models_numbers_and_resolves_a_sharp_peak() {
    let folder = Folder::with_spec(
        "parameters: {sigma0: 0.001, beta1: 0}\nfigures: [{id: peak, plot: volume, at: 150, x: {from: 0, to: 100}}]",
    );
    folder.run("report spec.yaml --out report").expect(0, &[]);
    let table = Outcome {
        status: 0,
        output: folder.read("report/data/peak.csv"),
        messages: String::new(),
    };
    let points: Vec<(f64, f64)> = table
        .column("x")
        .into_iter()
        .flatten()
        .zip(table.column("density").into_iter().flatten())
        .collect();
    assert_close(
        points
            .windows(2)
            .map(|pair| (pair[1].0 - pair[0].0) * (pair[0].1 + pair[1].1) / 2.0)
            .sum::<f64>(),
        1.0,
        0.01,
    );
    // The peak of a log-normal is e^(σ²)/(g σ √(2π)).
    assert_close(
        points.iter().map(|point| point.1).fold(0.0, f64::max),
        1.0 / (24.3289274676 * 0.001 * std::f64::consts::TAU.sqrt()),
        1e-4,
    );
}

#[test]
fn every_shipped_example_builds_and_verifies() {
    let folder = Folder::with_examples();
    for example in [
        "paper",
        "rates-grid.yaml",
        "sensitivity.yaml",
        "cooling.yaml",
        "bounded-specimen",
        "measurements",
    ] {
        folder
            .run(&format!("report {example} --out report"))
            .expect(0, &[]);
        folder
            .files("report/figures")
            .iter()
            .for_each(|(name, svg)| assert_sound(name, std::str::from_utf8(svg).unwrap()));
        folder
            .run("verify report/index.html")
            .expect(0, &["The whole page was compared"]);
    }
}

#[test]
fn no_line_breaks_between_a_symbol_its_value_and_its_unit() {
    let spec = jmak_report::Spec::from_yaml(
        "description: At 700 °C, $t_0$ = 5 s, and 3 seeds cool at 2 K/s.",
    )
    .unwrap();
    let page = spec
        .report()
        .unwrap()
        .to_html()
        .unwrap()
        .replace('\u{a0}', "~");
    assert!(page.contains("At 700~°C, <span class=\"whole\"><math"));
    assert!(page.contains("</math>~=</span>~5~s, and 3 seeds cool at 2~K/s."));
}

const SCHEDULE: &str = "cooling:
  path: {start: 800, steps: [{cool: 10, to: 700}, {hold: 20}]}
  table:
    - {temperature: 800, alpha: 0.001, rho_star: 1, p_eq: 0.4}
    - {temperature: 700, alpha: 0.002, rho_star: 1, p_eq: 0.8}
";

/// The points of the last curve of a `panel` on [`SCHEDULE`].
fn last_curve(panel: &str) -> Vec<[f64; 2]> {
    let folder = Folder::with_spec(&format!("{SCHEDULE}figures: [{{id: panel, {panel}}}]"));
    folder.run("report spec.yaml --out report").expect(0, &[]);
    let table = folder.read("report/data/panel.csv");
    let rows: Vec<Vec<&str>> = table.lines().map(|row| row.split(',').collect()).collect();
    let name = rows.last().unwrap()[0];
    rows.iter()
        .filter(|row| row[0] == name)
        .filter_map(|row| Some([row[1].parse().ok()?, row[2].parse().ok()?]))
        .collect()
}

#[test]
fn a_schedule_that_is_shorter_than_the_first_shows_its_sizes_at_its_own_end() {
    // At 50 K/s the schedule ends at 100 / 50 + 20 = 22, and at 5 K/s at 40.
    let axis = "plot: radius, x: {from: 0, to: 15}";
    let varied = last_curve(&format!("{axis}, vary: {{cool_1: [5, 50]}}"));
    let at_its_end = last_curve(&format!("{axis}, vary: {{cool_1: [5, 50]}}, at: 22"));
    assert!(varied.len() > 20);
    assert_eq!(varied, at_its_end);
}

#[test]
fn an_axis_of_time_may_reach_as_far_as_the_longest_varied_schedule() {
    let curve = last_curve("plot: temperature, vary: {hold_2: [5, 60]}, x: {to: 70}");
    assert_eq!(curve.last(), Some(&[70.0, 700.0]));
    let too_far = "figures: [{plot: P, vary: {hold_2: [5, 60]}, x: {to: 71}}]";
    Folder::with_spec(&format!("{SCHEDULE}{too_far}"))
        .run("report spec.yaml")
        .expect(2, &["t is 71, but must be on the cooling path"]);
}

#[test]
fn a_specimen_is_judged_to_the_end_of_its_own_schedule_if_a_varied_one_is_longer() {
    for times in ["plot: P, x: {to: 50}", "plot: volume, at: 50"] {
        let folder = Folder::with_spec(&format!(
            "{SCHEDULE}specimen: {{volume: 100}}\nfigures: [{{vary: {{hold_2: [50, 60]}}, {times}}}]"
        ));
        // The spec's own schedule ends at 100 / 10 + 20.
        folder.run("report spec.yaml").expect(0, &["Up to t = 30,"]);
    }
}
