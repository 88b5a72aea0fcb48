//! The same synthetic measurements, laid out as instruments and programs write them. Each must give what the plain
//! file gives, or a message that names the cause.

use std::f64::consts::PI;
use std::path::Path;

use crate::measurements::{number, rows, table};
use crate::support::*;

#[test]
fn dilatometer_exports_give_their_path_whatever_the_layout() {
    let folder = Folder::with_spec(&COOLING.replace(
        "[[0, 850], [60, 700], [100, 700], [200, 550]]",
        "{file: log.asc}",
    ));
    let points = (0..=40).map(|row| (row, 5.0 * f64::from(row)));
    let points: Vec<_> = points
        .map(|(row, time)| {
            (
                row,
                time,
                (850.0 - 2.5 * time).max(700.0).min(850.0 - 1.5 * time),
            )
        })
        .collect();
    let expected = Folder::with_spec(COOLING)
        .run("solve spec.yaml --at 200")
        .column("P")[0]
        .unwrap();
    type Row = fn(i32, f64, f64) -> String;
    let layouts: [(&str, Row); 5] = [
        (
            " run\n       Time - Temperature  /  rel. Change in Length\n         s        °C        %\n",
            |row, time, hot| format!("{row:6} {time:12.4} {hot:12.4} {:12.4}", hot * 0.0012),
        ),
        (
            " run\n       Time - rel. Change in Length /  Temperature  /  Nominal Temperature\n     s     %     \
             °C     °C\n",
            |row, time, hot| {
                format!(
                    "{row:6} {time:12.4} {:12.4} {hot:12.4} {:12.4}",
                    hot * 0.0012,
                    hot + 30.0
                )
            },
        ),
        (
            "   No.     Time   Tem.1      DL    Phi\n              s      °C      µm       \n",
            |row, time, hot| {
                format!(
                    "{row:6} {time:8.3} {hot:7.2} {:7.2} {:6.3}",
                    hot / 10.0,
                    0.0
                )
            },
        ),
        ("sep=;\nUhrzeit;TC1 [K]\n", |_, time, hot| {
            let second = (86_300 + time as u32) % 86_400;
            format!(
                "{:02}:{:02}:{:02};{}",
                second / 3600,
                second / 60 % 60,
                second % 60,
                hot + 273.15
            )
            .replace('.', ",")
        }),
        ("Date,Temperature (°C)\n", |_, time, hot| {
            format!(
                "2024-02-29 10:{:02}:{:02},{hot}",
                time as u32 / 60,
                time as u32 % 60
            )
        }),
    ];
    folder.write(
        "spec.yaml",
        format!("units: {{temperature: °C}}\n{}", folder.read("spec.yaml")),
    );
    for (head, row) in layouts {
        folder.write(
            "log.asc",
            points
                .iter()
                .fold(head.to_owned(), |text, &(index, time, hot)| {
                    text + &row(index, time, hot) + "\r\n"
                }),
        );
        assert_close(
            folder
                .run("solve spec.yaml --at 200")
                .expect(0, &[])
                .column("P")[0],
            expected,
            1e-5,
        );
    }
    folder.write(
        "log.asc",
        points
            .iter()
            .fold("Time,Temperature\n".to_owned(), |text, point| {
                text + &format!("{},{}\n", point.1, point.2 * 0.0012)
            }),
    );
    folder
        .run("solve spec.yaml --at 200")
        .expect(2, &["log.asc", "1.02"]);
}

/// Central European summer time ended at 03:00 on 2024-10-27, so these rows are 0, 60, 100 and 200 s apart from the first.
#[test]
fn a_log_across_a_change_of_time_zone_is_read_rightly_or_refused() {
    let folder = Folder::with_spec(&COOLING.replace(
        "[[0, 850], [60, 700], [100, 700], [200, 550]]",
        "{file: log.csv}",
    ));
    let expected = Folder::with_spec(COOLING)
        .run("solve spec.yaml --at 200")
        .column("P")[0]
        .unwrap();
    let solve = |times: [&str; 4]| {
        let rows = times
            .iter()
            .zip([850, 700, 700, 550])
            .map(|(time, temperature)| format!("2024-10-27 {time},{temperature}\n"));
        folder.write(
            "log.csv",
            format!("Date,Temperature\n{}", rows.collect::<String>()),
        );
        folder.run("solve spec.yaml --at 200")
    };
    let one_zone = ["02:58:40+02", "02:59:40+02", "03:00:20+02", "03:02:00+02"];
    let with_minutes = [
        "02:58:40+02:00",
        "02:59:40+02:00",
        "02:00:20+01:00",
        "02:02:00+01:00",
    ];
    for times in [one_zone, with_minutes] {
        assert_close(solve(times).expect(0, &[]).column("P")[0], expected, 1e-5);
    }
    solve(["02:58:40+02", "02:59:40+02", "02:00:20+01", "02:02:00+01"])
        .expect(2, &["log.csv, line 4", "02:00:20+01", "+01:00"]);
}

#[test]
fn grain_tables_of_known_programs_give_the_same_sizes() {
    let folder = Folder::with_examples();
    let grains = &rows(&folder, "grains")[..80];
    let unfold = |text: String, options: &str, said: &str| {
        folder.write("grains.txt", text);
        let outcome = folder
            .run(&format!("unfold grains.txt --json{options}"))
            .expect(0, &[said]);
        assert_eq!(outcome.json()["n"], 80, "{said}");
        outcome.estimate("median_diameter")
    };
    let across = |area: &str| 2.0 * (number(area) / PI).sqrt();
    let expected = unfold(
        table("Grain,Area\n", grains, |index, area| {
            format!("{index},{area}")
        }),
        "",
        "",
    );
    let oim = "# Column 1: Integer identifying grain\n# Column 2-3: Average Position (x, y) in microns\n# Column 4: \
        Area of grain in square microns\n# Column 5: Number of grains neighboring current grain and their grain IDs \
        (Count id1 id2 ...)\n";
    let neighbours = |index: &str| {
        let count = 1 + number(index) as usize % 7;
        format!("{count}{}", " 12".repeat(count))
    };
    let dream3d = table(
        "Feature_ID,EquivalentDiameters,Phases\n",
        grains,
        |index, area| format!("{index},{},1", across(area)),
    );
    let cases = [
        (
            table(
                "Grain,Area,Equivalent diameter (µm)\n",
                grains,
                |index, area| format!("{index},{},{}", 16.0 * number(area), across(area)),
            ),
            "",
            "4 times those of",
        ),
        (
            table("Grain,Area (px)\n", grains, |index, area| {
                format!("{index},{}", 16.0 * number(area))
            }),
            " --pixel-size 0.25 --length-unit µm --min-diameter 0",
            "Scaled from pixels",
        ),
        (
            table(
                "id,diameter,equivalentRadius,isBoundary\n",
                grains,
                |index, area| format!("{index},{},{},0", 1.4 * across(area), 0.5 * across(area)),
            ) + "81,9,3,1\n",
            " --exclude-edge",
            "MTEX",
        ),
        (format!("80\n{dream3d}"), "", "need no unfolding"),
        (dream3d.to_uppercase(), "", "DREAM.3D"),
        (
            table("DIAMETER,EQUIVALENTRADIUS\n", grains, |_, area| {
                format!("{},{}", 1.4 * across(area), 0.5 * across(area))
            }),
            "",
            "MTEX",
        ),
        (
            dream3d
                + &table(
                    "80\nFeature_ID,NumNeighbors,NeighborList\n",
                    grains,
                    |index, _| format!("{index},{}", neighbours(index).replace(' ', ",")),
                ),
            "",
            "lists of neighbours",
        ),
        (
            table(oim, grains, |index, area| {
                format!("  {index} 1.5 2.5 {area} {}", neighbours(index))
            }),
            "",
            "EDAX OIM",
        ),
        (
            table("Area,Phase\n", grains, |_, area| {
                format!("{area},1.0\n7.5,2.0")
            }),
            " --phase 1.0",
            "",
        ),
        (
            table("Area,Phase\n", grains, |_, area| format!("{area},1\n7.5,2")),
            " --phase 1.0",
            "",
        ),
    ];
    cases.into_iter().for_each(|(text, options, said)| {
        assert_close(unfold(text, options, said), expected, 1e-6)
    });

    folder.write(
        "grains.txt",
        table("Area,Diameter\n", grains, |_, area| {
            format!("{area},{}", 4.0 * across(area))
        }),
    );
    folder
        .run("unfold grains.txt")
        .expect(0, &["warning", "0.25 times those of", "--column"]);
    assert_close(
        folder
            .run("unfold grains.txt --column Area --json")
            .estimate("median_diameter"),
        expected,
        1e-6,
    );
    folder.write(
        "grains.txt",
        table("Grain,Area\n", grains, |index, area| {
            format!("{index},{area}\n{index},n/a\n{index},")
        }),
    );
    folder.run("unfold grains.txt").expect(2, &["160"]);
}

#[test]
fn times_in_any_notation_give_the_same_fit() {
    let folder = Folder::with_examples();
    let points: Vec<_> = rows(&folder, "dilatometer")
        .into_iter()
        .step_by(5)
        .collect();
    let fit = |name: &str, said: &str| {
        folder
            .run(&format!("fit {name} --json"))
            .expect(0, &[said])
            .estimate("rate")
    };
    folder.write(
        "plain.csv",
        table("Time (s),Fraction\n", &points, |time, fraction| {
            format!("{time},{fraction}")
        }),
    );
    let expected = fit("plain.csv", "");
    let clock = |time: &str, start: u32| {
        let second = (start + number(time) as u32) % 86_400;
        format!(
            "{}:{:02}:{:02}",
            second / 3600,
            second / 60 % 60,
            second % 60
        )
    };
    let signed = |fraction: &str, form: fn(&str) -> String| {
        fraction.strip_prefix('-').map_or(fraction.to_owned(), form)
    };
    let texts = [
        (
            table("Time,Fraction\n", &points, |time, fraction| {
                format!("{},{fraction}", clock(time, 0))
            }),
            "",
        ),
        (
            table("Time,Fraction\n", &points, |time, fraction| {
                format!("{},{fraction}", clock(time, 86_300))
            }),
            "counted from the first row",
        ),
        (
            table("Time (s),Fraction\n", &points, |time, fraction| {
                format!("{},{fraction}", 1.7e9 + number(time))
            }),
            "counted from the first row",
        ),
        (
            table("Time;Fraction\n", &points, |time, fraction| {
                format!(
                    "28.02.2024 {};{}",
                    clock(time, 40_000),
                    signed(fraction, |size| format!("({size})"))
                )
            }),
            "counted from the first row",
        ),
        (
            table("sep=;\nTime (s);Fraction\n", &points, |time, fraction| {
                format!("{time};{}", signed(fraction, |size| format!("{size}-")))
            }),
            "",
        ),
        (
            table("Time (s),TC1,Fraction\n", &points, |time, fraction| {
                format!("{time},{},{fraction}", 700.0 - 0.2 * number(time))
            }),
            "assumes one temperature",
        ),
    ];
    assert!(points.iter().any(|point| point.1.starts_with('-')));
    for (text, said) in texts {
        folder.write("curve.csv", text);
        assert_close(fit("curve.csv", said), expected, 1e-6);
    }
    files_below(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/workbooks"))
        .iter()
        .for_each(|(name, bytes)| folder.write(name, bytes));
    for name in [
        "durations.xlsx",
        "clock-past-midnight.xlsx",
        "dates.xlsx",
        "hidden-sheet.xlsx",
        "legacy.xls",
    ] {
        assert_close(fit(name, ""), expected, 1e-6);
    }
    folder
        .run("fit uncached-formulas.xlsx")
        .expect(2, &["formula"]);
}

#[test]
fn a_late_start_is_noticed_and_can_be_given() {
    let folder = Folder::with_examples();
    let waiting: String = (0..30).map(|time| format!("{time},0\n")).collect();
    folder.write(
        "late.csv",
        table(
            &format!("Time (s),Fraction\n{waiting}"),
            &rows(&folder, "dilatometer"),
            |time, fraction| format!("{},{fraction}", number(time) + 30.0),
        ),
    );
    let noticed = folder
        .run("fit late.csv --json")
        .expect(0, &["does not seem to start at t = 0"]);
    assert!(
        (noticed.estimate("delay") - 30.0).abs() < 2.0
            && (noticed.estimate("gamma") - 0.6).abs() < 0.04
    );
    assert_close(
        folder
            .run("fit late.csv --json --delay fit")
            .estimate("gamma"),
        noticed.estimate("gamma"),
        1e-6,
    );
    assert_close(
        folder
            .run("fit late.csv --json --delay 30")
            .estimate("gamma"),
        folder
            .run("fit measurements/synthetic-dilatometer.csv --json")
            .estimate("gamma"),
        1e-5,
    );
}

#[test]
fn a_curve_that_has_hardly_begun_claims_no_false_equilibrium() {
    let folder = Folder::new();
    let times: Vec<String> = (1..=40)
        .map(|step| (f64::from(step) / 100.0).to_string())
        .collect();
    let solved = folder.run(&format!("solve --at {}", times.join(",")));
    for digits in [17, 4] {
        folder.write(
            "early.csv",
            times
                .iter()
                .zip(solved.column("P"))
                .fold("Time,Fraction\n".to_owned(), |text, (time, own)| {
                    text + &format!("{time},{:.digits$e}\n", own.unwrap())
                }),
        );
        let found = folder.run("fit early.csv --json").expect(0, &[]).json();
        let [low, high] = ["low", "high"].map(|end| found["estimates"]["p_eq"][end].as_f64());
        assert!(
            low.zip(high).map_or(
                found["undetermined"].to_string().contains("p_eq"),
                |(low, high)| low < 0.45 && 0.45 < high
            ),
            "{found}"
        );
    }
}

#[test]
fn the_astm_number_does_not_follow_the_detection_limit() {
    let folder = Folder::with_examples();
    // The mean area of a section is the spheres' mean volume over their mean diameter.
    let spheres = jmak_report::Spec::from_yaml(
        "parameters: {rho_star: 2, alpha: 2e-5, p_eq: 0.6, gamma: 0.6, sigma0: 0.9}",
    )
    .unwrap();
    let truth = -(1e-6 * spheres.value("g", 300).unwrap()
        / (2.0 * spheres.value("mean_radius", 300).unwrap()))
    .log2()
        - 2.954;
    for limit in [5, 8, 10] {
        let found = folder
            .run(&format!(
                "unfold measurements/synthetic-grains.csv --json --min-diameter {limit}"
            ))
            .estimate("astm_number");
        assert!(
            (found - truth).abs() < 0.15,
            "{found} at {limit}, for {truth}"
        );
    }
}

#[test]
fn a_log_without_a_clock_needs_its_rate_and_a_counter_is_never_offered() {
    let folder = Folder::with_examples();
    let timed = folder
        .run("dilatometry steel/synthetic-medium.csv --json")
        .json();
    let log = folder.read("steel/synthetic-medium.csv");
    let rows = log
        .lines()
        .skip(2)
        .zip(1..)
        .map(|(line, number)| format!("{number},{}\n", line.split_once(',').unwrap().1));
    folder.write("run.csv", format!("No.,T,dL\n{}", rows.collect::<String>()));
    assert!(
        !folder
            .run("dilatometry run.csv")
            .expect(2, &["--cooling-rate"])
            .messages
            .contains("No.")
    );
    let found = folder
        .run("dilatometry run.csv --cooling-rate 5 --json")
        .expect(0, &[])
        .json();
    assert_close(found["runs"][0]["cooling_rate"].as_f64(), 5.0, 1e-9);
    assert_close(
        found["runs"][0]["temperatures"]["50"].as_f64(),
        timed["runs"][0]["temperatures"]["50"].as_f64().unwrap(),
        1e-3,
    );
    let refused = folder
        .run("dilatometry steel/synthetic-medium.csv --stage 2")
        .expect(2, &["--stage", "2, soak at 950"]);
    assert!(!refused.messages.contains("`stage`"));
}

/// The truth is Avrami's curve with n = 2 and τ = 1000 s, of which the log shows 56%.
#[test]
fn an_unfinished_hold_has_its_plateau_above_the_last_reading() {
    let folder = Folder::new();
    let row = |step: u32| {
        let time = 0.25 * f64::from(step);
        let temperature = (900.0 - 50.0 * time).max(650.0);
        let fraction = -(-((time - 5.0).max(0.0) / 1000.0).powi(2)).exp_m1();
        format!(
            "{time},{temperature},{:.4}\n",
            0.23 * temperature + 45.0 * fraction
        )
    };
    folder.write(
        "hold.csv",
        format!(
            "Time (s),Temperature (°C),Length (µm)\n{}",
            (0..3640).map(row).collect::<String>()
        ),
    );
    assert_eq!(
        folder
            .run("dilatometry hold.csv --json")
            .expect(0, &["unfinished", "56%"])
            .json()["runs"][0]["finished"],
        false
    );
    let avrami = folder.run("fit hold.csv --json").expect(0, &[]).json()["avrami"].take();
    assert_close(avrami["n"].as_f64(), 2.0, 0.01);
    assert_close(avrami["tau"].as_f64(), 1000.0, 0.01);
    let table = Folder::with_examples()
        .run("fit measurements/synthetic-dilatometer.csv --between 0,200 --json");
    assert_eq!(table.expect(0, &[]).json()["n"], 201);
}
