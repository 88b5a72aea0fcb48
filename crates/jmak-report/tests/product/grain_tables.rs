//! Tables of grains, intercepts and histograms: several fields, their edges, and what only looks like sizes.

use crate::measurements::{number, rows, table};
use crate::support::*;

#[test]
fn several_fields_are_pooled_and_their_scatter_is_judged() {
    let folder = Folder::with_examples();
    let grains = rows(&folder, "grains");
    for (field, part) in grains.chunks(200).enumerate() {
        folder.write(
            &format!("{field}.csv"),
            table("Area (µm²)\n", part, |_, area| area.into()),
        );
    }
    folder.write(
        "coarse.csv",
        table("Area (µm²)\n", &grains[..200], |_, area| {
            (2.0 * number(area)).to_string()
        }),
    );
    let pooled = folder
        .run("unfold 0.csv 1.csv 2.csv 3.csv --min-diameter 5 --json --out report")
        .expect(0, &[]);
    assert_close(
        pooled.estimate("median_diameter"),
        folder
            .run("unfold measurements/synthetic-grains.csv --min-diameter 5 --json")
            .estimate("median_diameter"),
        1e-9,
    );
    assert!(
        pooled.json()["fields"].as_array().unwrap().len() == 4
            && !pooled.messages.contains("fields differ")
    );
    folder.run("verify report").expect(0, &["Verified:"]);
    folder
        .run("unfold 0.csv 1.csv coarse.csv --min-diameter 7.1")
        .expect(0, &["fields differ by more than counting explains"]);
    folder
        .run("unfold 0.csv 0.csv")
        .expect(2, &["would count twice"]);
    folder
        .run("unfold measurements/synthetic-grains.csv")
        .expect(0, &["looks cut off", "--min-diameter 5.1"]);
    // For a log-normal each weight by a power of the diameter shifts the mean by that many times the variance.
    assert_close(
        pooled.estimate("volume_weighted_mean_diameter") / pooled.estimate("mean_diameter"),
        (3.0 * pooled.estimate("log_sd").powi(2)).exp(),
        1e-9,
    );
}

#[test]
fn a_table_with_boxes_or_centres_gets_the_edge_correction() {
    let folder = Folder::with_examples();
    let mut random = fastrand::Rng::with_seed(4);
    let placed: Vec<[f64; 4]> = rows(&folder, "grains")
        .iter()
        .cycle()
        .take(12_000)
        .map(|row| {
            [
                number(&row.1),
                2.0 * (number(&row.1) / std::f64::consts::PI).sqrt(),
                120.0 * random.f64() - 30.0,
                120.0 * random.f64() - 30.0,
            ]
        })
        .collect();
    let cut = |centre: f64, across: f64| {
        [centre - 0.5 * across, centre + 0.5 * across].map(|end| end.clamp(0.0, 60.0))
    };
    let mut boxes = "Area,BX,BY,Width,Height\n".to_owned();
    let mut centres = "Area,X,Y\n".to_owned();
    for [area, across, x, y] in placed {
        let [left, right] = cut(x, across);
        let [top, bottom] = cut(y, across);
        if right > left && bottom > top {
            let area = area * (right - left) * (bottom - top) / (across * across);
            boxes += &format!("{area},{left},{top},{},{}\n", right - left, bottom - top);
            centres += &format!("{area},{},{}\n", 0.5 * (left + right), 0.5 * (top + bottom));
        }
    }
    let expected = folder
        .run("unfold measurements/synthetic-grains.csv --min-diameter 5 --json")
        .estimate("mean_volume");
    for text in [boxes, centres] {
        folder.write("field.csv", text);
        assert_close(
            folder
                .run("unfold field.csv --min-diameter 5 --field 60,60 --json")
                .expect(0, &[])
                .estimate("mean_volume"),
            expected,
            0.05,
        );
        assert!(
            folder
                .run("unfold field.csv --min-diameter 5 --json")
                .estimate("mean_volume")
                < 0.85 * expected
        );
    }
}

#[test]
fn intercepts_give_their_own_measures_and_constrain_a_fit() {
    let folder = Folder::with_examples();
    let truth = jmak_report::Spec::from_yaml(
        "parameters: {rho_star: 2, alpha: 2e-5, p_eq: 0.6, gamma: 0.6, sigma0: 0.9}",
    )
    .unwrap()
    .value("mean_intercept", 300)
    .unwrap();
    folder.write(
        "lines.csv",
        (0..400).fold("Intercept (µm)\n".to_owned(), |text, step| {
            text + &format!("{}\n", truth * (f64::from(step) + 0.5) / 200.0)
        }),
    );
    let found = folder
        .run("unfold lines.csv --json --out report")
        .expect(0, &[]);
    for (name, expected) in [
        ("mean_intercept", truth),
        ("boundary_area_per_volume", 2.0 / truth),
        ("astm_number", -3.2877 - 6.6439 * (1e-3 * truth).log10()),
    ] {
        assert_close(found.estimate(name), expected, 1e-9);
    }
    assert!(found.json()["estimates"]["median_diameter"].is_null());
    folder.run("verify report").expect(0, &["Verified:"]);
    folder.write(
        "spec.yaml",
        "parameters: {sigma0: 0.9}\ndata: {fraction: {file: measurements/synthetic-dilatometer.csv}, sections: \
         {file: lines.csv, time: 300}}",
    );
    assert_close(
        folder
            .run("fit spec.yaml --json")
            .expect(0, &[])
            .estimate("alpha"),
        2e-5,
        0.05,
    );
}

#[test]
fn histograms_give_what_their_grains_give() {
    let folder = Folder::with_examples();
    let areas: Vec<f64> = rows(&folder, "grains")
        .iter()
        .map(|row| number(&row.1))
        .collect();
    let sum = |from: u32, term: fn(f64) -> f64| {
        areas
            .iter()
            .filter(|&&area| (2.0 * (area / std::f64::consts::PI).sqrt()) as u32 == from)
            .map(|&area| term(area))
            .sum::<f64>()
    };
    let expected = folder
        .run("unfold measurements/synthetic-grains.csv --min-diameter 5 --json")
        .estimate("median_diameter");
    let classes = |head: &str, row: &dyn Fn(u32) -> String| {
        (5..30).fold(head.to_owned(), |text, from| text + &row(from) + "\n")
    };
    let total: f64 = areas.iter().sum();
    let cases = [
        (
            classes("From (µm),To (µm),Count\n", &|from| {
                format!("{from},{},{}", from + 1, sum(from, |_| 1.0))
            }),
            "",
            true,
        ),
        (
            classes("Diameter [microns],Area Fraction\n", &|from| {
                format!("{from}.5,{}", sum(from, |area| area) / total)
            }),
            " --count 800",
            true,
        ),
        (
            classes("Bin,Frequency\n", &|from| {
                format!("{},{}", from + 1, sum(from, |_| 1.0))
            }),
            " --min-diameter 5",
            true,
        ),
        (
            classes("Diameter (µm),Count\n", &|from| {
                format!("{from}-{},{}", from + 1, sum(from, |_| 1.0))
            }) + ">30,0\n",
            "",
            true,
        ),
        (
            classes("Size class;Count\n", &|from| {
                format!("{from},0 – {},0 µm;{}", from + 1, sum(from, |_| 1.0))
            }),
            "",
            true,
        ),
        (
            classes("Bin,Frequency\n", &|from| {
                format!("{},{}", from + 1, sum(from, |_| 1.0))
            }) + "More,0\n",
            " --min-diameter 5",
            true,
        ),
        (
            classes("Diameter,Probability\n", &|from| {
                format!("{from}.5,{}", sum(from, |_| 1.0) / 800.0)
            }),
            "",
            false,
        ),
        (
            format!(
                "Diameter,Count\n{}34.5,1\n",
                classes("", &|from| format!("{from}.5,{}", sum(from, |_| 1.0)))
            ),
            "",
            true,
        ),
        (
            classes("Diameter,Number Fraction\n", &|from| {
                format!("{from}.5,{}", sum(from, |_| 1.0) / 800.0)
            }),
            "",
            false,
        ),
    ];
    for (text, options, has_interval) in cases {
        folder.write("classes.csv", text);
        let found = folder
            .run(&format!("unfold classes.csv --json --out report{options}"))
            .expect(0, &[]);
        assert_close(found.estimate("median_diameter"), expected, 0.02);
        assert_eq!(
            found.json()["estimates"]["median_diameter"]["low"].is_number(),
            has_interval
        );
        folder.run("verify report").expect(0, &["Verified:"]);
    }
}

#[test]
fn what_only_looks_like_section_sizes_is_not_unfolded() {
    let folder = Folder::new();
    let write = |header: &str, row: fn(u32) -> String| {
        folder.write(
            "table.csv",
            (1..40).fold(header.to_owned(), |text, at| text + "\n" + &row(at)),
        );
    };
    for (header, cause) in [
        ("Diameter,Volume fraction", "by volume"),
        ("Diameter,% passing", "cumulative"),
        ("Grain size G,Count", "ASTM numbers"),
    ] {
        write(header, |at| format!("{at},{}", at * (40 - at)));
        folder.run("unfold table.csv").expect(2, &[cause]);
    }
    for header in ["Diameter,Count", "Bin,Frequency", "From,Count"] {
        write(header, |at| {
            if at == 7 {
                "7,many".into()
            } else {
                format!("{at},{}", at * (40 - at))
            }
        });
        folder
            .run("unfold table.csv")
            .expect(2, &["line 8", "`many`"]);
        write(header, |at| {
            if at == 7 {
                "seven,3".into()
            } else {
                format!("{at},{}", at * (40 - at))
            }
        });
        folder
            .run("unfold table.csv")
            .expect(2, &["line 8", "`seven`"]);
    }
    // The lengths are 1 to 39 in some order.
    write("Area,Mean,Angle,Length", |at| {
        format!("{},99,0,{}", at * 7 % 40 + 1, at * 7 % 40)
    });
    assert_close(
        folder
            .run("unfold table.csv --json")
            .expect(0, &[])
            .estimate("mean_intercept"),
        20.0,
        1e-12,
    );
}
