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
