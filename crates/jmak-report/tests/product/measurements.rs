//! `unfold` and `fit` on the synthetic example, saved in the ways that laboratories save files.

use crate::support::*;

/// The example's rows, below its comment and header.
pub fn rows(folder: &Folder, name: &str) -> Vec<(String, String)> {
    folder
        .read(&format!("measurements/synthetic-{name}.csv"))
        .lines()
        .skip(2)
        .map(|line| {
            line.split_once(',')
                .map(|(a, b)| (a.to_owned(), b.to_owned()))
                .unwrap()
        })
        .collect()
}

pub fn table(head: &str, rows: &[(String, String)], row: impl Fn(&str, &str) -> String) -> String {
    rows.iter().fold(head.to_owned(), |text, (first, second)| {
        text + &row(first, second) + "\n"
    })
}

pub fn number(text: &str) -> f64 {
    text.parse().unwrap()
}

#[test]
fn every_ordinary_form_of_a_grain_table_gives_the_same_sizes() {
    let folder = Folder::with_examples();
    let grains = &rows(&folder, "grains")[..60];
    let unfold = |contents: &[u8], options: &str| {
        folder.write("grains.dat", contents);
        let found = folder
            .run(&format!(
                "unfold grains.dat --json --length-unit µm{options}"
            ))
            .expect(0, &[])
            .json();
        assert_eq!(found["n"], 60, "{}", String::from_utf8_lossy(contents));
        found["estimates"]["median_diameter"]["value"]
            .as_f64()
            .unwrap()
    };
    let plain = table("Grain,Area (µm²)\n", grains, |index, area| {
        format!("{index},{area}")
    });
    let expected = unfold(plain.as_bytes(), "");
    let diameter = |area: &str| 2.0 * (number(area) / std::f64::consts::PI).sqrt();
    let forms = [
        (
            table(" \tLabel\tArea\tMean\n", grains, |index, area| {
                format!("{index}\tsteel 1.tif\t{area}\t255")
            }) + "61\tMean\t80\t255\n62\tSD\t9\t0\n",
            "",
        ),
        (
            table(
                "Probe 7;;\nVergrößerung;200;\n;;\nNr;;Fläche\n;;[µm²]\n",
                grains,
                |index, area| format!("{index};;{}\n;;", area.replace('.', ",")),
            ),
            "",
        ),
        (
            table(
                "# Column 1: Integer identifying grain\n# Column 2: Edge grain (1) or interior grain (0)\n# Column 3: \
                 Area of grain in square microns\n",
                grains,
                |index, area| format!("  {index} 0  {area} "),
            ) + "61 1 500\n",
            " --exclude-edge",
        ),
        (
            table("", grains, |_, area| area.replace('.', ",")),
            " --measure area",
        ),
        (
            table("\"Note\",\"ECD [mm]\"\r\n", grains, |_, area| {
                format!("\"a, \"\"b\"\"\nc\",\"{}\"\r", diameter(area) / 1e3)
            }),
            "",
        ),
        (
            table("x  r/nm  y\n", grains, |index, area| {
                format!("{index}.5  {:e}  7", 500.0 * diameter(area))
            }),
            "",
        ),
        (
            table("Area\n", grains, |_, area| format!("{area} um2"))
                + "#DIV/0!\nNaN\n0\n\nExported on Monday\n",
            "",
        ),
        (
            table("sep=|\nArea (px)|Area (µm²)\n", grains, |_, area| {
                format!("{}|{area}", 4.0 * number(area))
            }),
            " --column 2",
        ),
        (
            table("Image,Area ID,Area\n", grains, |index, area| {
                format!("STD-1.tif,{index},{area}")
            }),
            "",
        ),
        (
            table("Phase,Area\n", grains, |_, area| {
                format!("Iron bcc,{area}\nIron fcc,9.5")
            })
            .replace("Iron ", ""),
            " --phase bcc",
        ),
        (plain.clone() + "Mean value,80.1\nN,60\n", ""),
        (plain.clone() + "Grain,Area (µm²)\nTotal,9999\n", ""),
    ];
    forms
        .iter()
        .for_each(|(text, options)| assert_close(unfold(text.as_bytes(), options), expected, 1e-6));
    assert_eq!(unfold(&utf16(&plain), ""), expected);
    assert_eq!(
        unfold(&plain.chars().map(|c| c as u8).collect::<Vec<_>>(), ""),
        expected
    );
}

#[test]
fn unclear_files_are_refused_with_the_cause() {
    let folder = Folder::with_examples();
    let grains = &rows(&folder, "grains")[..30];
    let areas = |head| table(head, grains, |index, area| format!("{index},{area}"));
    let cases = [
        (
            table("", grains, |_, area| area.into()),
            "",
            "add --measure",
        ),
        (
            areas("Image,Area Fraction (%)\n"),
            "",
            "no per-grain size column",
        ),
        (
            areas("Area A,Area B\n"),
            "",
            "could be column 1 `Area A`, column 2 `Area B`",
        ),
        (
            areas("Grain,Area (px)\n"),
            " --length-unit µm",
            "pixels, which cannot be converted",
        ),
        (
            areas("Grain,Area\n"),
            " --exclude-edge",
            "no column marks edge grains",
        ),
        (
            areas("Grain,Area\n") + "31,12.x\n",
            "",
            "line 32: `12.x` in column 2 `Area` is not a number",
        ),
        (
            areas("Grain,Area (µm²)\n") + "31,12 mm²\n",
            "",
            "line 32: `12 mm²`",
        ),
        (
            areas("Grain,Area\n").replace('.', ","),
            "",
            "line 2: the row has more cells than the header",
        ),
        (
            table("Area\tx\n", grains, |index, _| format!("{index},250\t1")),
            "",
            "could mark decimals or thousands",
        ),
        (
            table("Nr;Fläche\n", grains, |index, _| {
                format!("{index};{}", ["1.547", "202"][index.len() - 1])
            }),
            "",
            "decimals or thousands",
        ),
        (
            areas("Grain,Surface area (µm²)\n"),
            "",
            "no per-grain size column",
        ),
        (
            areas("Grain,log diameter\n"),
            "",
            "no per-grain size column",
        ),
        (
            areas("Grain,Area [x1000 µm²]\n"),
            "",
            "`x1000 µm²` is not understood",
        ),
        (
            table("Class,Area\nsmall,1.5\n", grains, |_, area| {
                format!("max,{area}")
            }),
            "",
            "line 4: `max` labels several rows",
        ),
        (String::new(), "", "no table of numbers"),
    ];
    for (text, options, message) in cases {
        folder.write("grains.csv", text);
        folder
            .run(&format!("unfold grains.csv{options}"))
            .expect(2, &["grains.csv", message]);
    }
}

#[test]
fn every_ordinary_form_of_a_curve_gives_the_same_fit() {
    let folder = Folder::with_examples();
    let points: Vec<_> = rows(&folder, "dilatometer")
        .into_iter()
        .step_by(5)
        .collect();
    let rate = |text: String| {
        folder.write("curve.txt", text);
        folder
            .run("fit curve.txt --json --time-unit s")
            .expect(0, &["cannot tell rho_star and alpha apart"])
            .json()["estimates"]["rate"]["value"]
            .as_f64()
            .unwrap()
    };
    let expected = rate(table("", &points, |time, fraction| {
        format!("{time} {fraction}")
    }));
    let forms = [
        table(
            "Ferrite (%);T (°C);Time [min]\n",
            &points,
            |time, fraction| {
                format!("{};700;{}", 100.0 * number(fraction), number(time) / 60.0)
                    .replace('.', ",")
            },
        ),
        table("# t P\n", &points, |time, fraction| {
            format!("{time} {}", 100.0 * number(fraction))
        }),
        table(
            "Hold at 700 C\n\nTime\tFraction\ns\t-\n-5\t0\n",
            &points,
            |time, fraction| format!("{time}\t{fraction}"),
        ),
    ];
    forms
        .into_iter()
        .for_each(|form| assert_close(rate(form), expected, 1e-5));
    // The same 61 points, on the second sheet of a workbook, below a title.
    folder.write("curve.xlsx", include_bytes!("synthetic-curve.xlsx"));
    assert_close(
        folder.run("fit curve.xlsx --json").json()["estimates"]["rate"]["value"].as_f64(),
        expected,
        1e-6,
    );
}

#[test]
fn the_joint_fit_recovers_the_synthetic_truth_and_saves_a_spec_that_runs() {
    let folder = Folder::with_examples();
    let found = folder
        .run("fit measurements/fit.yaml --json --out report --save best.yaml")
        .expect(0, &[])
        .json();
    for (key, truth) in [
        ("rho_star", 2.0),
        ("alpha", 2e-5),
        ("p_eq", 0.6),
        ("gamma", 0.6),
        ("sigma0", 0.9),
    ] {
        let [low, high] = ["low", "high"].map(|end| found["estimates"][key][end].as_f64().unwrap());
        assert!(
            low < truth && truth < high && high < 1.3 * low,
            "{key}: {low} to {high}"
        );
    }
    assert_eq!(folder.read("best.yaml"), folder.read("report/fitted.yaml"));
    let measured = found["sections"][0]["estimates"]["mean_volume"]["value"]
        .as_f64()
        .unwrap();
    assert_close(
        folder.run("solve best.yaml --at 300").column("g")[0],
        measured,
        1e-4,
    );
}

#[test]
fn an_unfolding_says_when_sizes_are_not_log_normal_and_its_report_verifies() {
    let folder = Folder::with_examples();
    folder
        .run("unfold measurements/synthetic-grains.csv")
        .expect(0, &["are not log-normal", "ASTM E112"]);
    folder
        .run("unfold measurements/synthetic-grains.csv --min-diameter 6 --out report")
        .expect(
            0,
            &["consistent with log-normal", "below the smallest diameter"],
        );
    std::fs::remove_dir_all(folder.path("measurements")).unwrap();
    folder
        .run("verify report/index.html")
        .expect(0, &["4 panels"]);
}

#[test]
fn a_curve_is_not_made_of_unrelated_columns() {
    let folder = Folder::with_examples();
    let points = rows(&folder, "dilatometer");
    let cases = [
        ("Point,Ferrite fraction\n", "no column of time"),
        (
            "Time (s),Hardness HV\n",
            "no column of the transformed fraction",
        ),
        ("log time (s),Fraction\n", "does not hold the plain numbers"),
        ("Time (s),Fraction (%)\n", "says percent but reaches only"),
        (
            "Time (s),Fraction\n0,0\n0,1%\n",
            "line 3: `1%` in column 2 `Fraction` is in another unit",
        ),
    ];
    for (head, message) in cases {
        folder.write(
            "curve.csv",
            table(head, &points, |time, fraction| format!("{time},{fraction}")),
        );
        folder.run("fit curve.csv").expect(2, &[message]);
    }
}

#[test]
fn doubtful_measurements_get_a_warning() {
    let folder = Folder::with_examples();
    let points = rows(&folder, "dilatometer");
    let grains = rows(&folder, "grains");
    let curve = table("", &points, |time, fraction| {
        format!("{time},{fraction},{}", 800.0 - number(time))
    });
    folder.write("curve.csv", format!("Time,Fraction,T (°C)\n{curve}{curve}"));
    folder
        .run("fit curve.csv")
        .expect(0, &["starts again at line 303", "assumes one temperature"]);
    folder.write(
        "grains.csv",
        table("Phase,Area\nmatrix,250000\n", &grains, |_, area| {
            format!("ferrite,{area}")
        }),
    );
    folder
        .run("unfold grains.csv")
        .expect(0, &["line 2 has diameter 564.2", "are pooled"]);
    folder
        .run("unfold grains.csv --phase ferrite --min-diameter 11")
        .expect(0, &["The rest is extrapolated"]);
}

#[test]
fn setting_a_parameter_holds_it_in_a_fit() {
    let found = Folder::with_examples()
        .run("fit measurements/synthetic-dilatometer.csv --json --set rho_star=2")
        .json();
    assert_close(found["estimates"]["alpha"]["value"].as_f64(), 2e-5, 0.05);
    assert!(found["estimates"]["rho_star"].is_null());
}
