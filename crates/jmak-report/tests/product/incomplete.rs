//! Measurements that lack a part: their start, their end, their clock or their smallest grains.

use crate::measurements::{number, rows, table};
use crate::support::*;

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
