//! The lever rule on synthetic logs whose fraction is a known function.

use fastrand::Rng;
use jmak_steel::dilatometry::{Choices, Gauge, Log, Refusal, Run, Signal, StageKind, Unreadable};

use crate::support::*;

/// A log along `path` with `rows` rows in each leg, in which the specimen is transformed by `fraction(time,
/// temperature)`.
fn log(
    random: &mut Rng,
    path: &[[f64; 2]],
    rows: u32,
    fraction: impl Fn(f64, f64) -> f64,
) -> Vec<[f64; 3]> {
    let clock = 5000.0 * random.f64();
    let noise = random.f64();
    let points = path.windows(2).flat_map(|leg| {
        (0..rows).map(move |row| {
            [0, 1].map(|axis| {
                leg[0][axis] + (leg[1][axis] - leg[0][axis]) * f64::from(row) / f64::from(rows)
            })
        })
    });
    let row = |[time, temperature]: [f64; 2]| {
        let product = if time < path[2][0] {
            logistic((790.0 - temperature) / 15.0)
        } else {
            fraction(time, temperature)
        };
        [
            clock + time,
            temperature + noise * normal(random),
            0.23 * temperature
                + product * (105.0 - 0.085 * temperature)
                + 0.15 * noise * normal(random),
        ]
    };
    points.map(row).collect()
}

type Result<T> = std::result::Result<T, Unreadable>;

fn read(rows: &[[f64; 3]], choices: Choices) -> Result<Run> {
    Run::new(
        Log {
            rows,
            signal: Signal::Length(Gauge::Unknown),
            has_clock: true,
        },
        &choices,
    )
}

fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

const SOAKED: [[f64; 2]; 3] = [[0.0, 25.0], [100.0, 950.0], [400.0, 950.0]];

#[test]
fn a_cooling_run_gives_its_rate_and_temperatures() -> Result<()> {
    let mut random = Rng::with_seed(61);
    for _ in 0..100 {
        let rate = log_uniform(&mut random, 0.1, 100.0);
        let middle = 330.0 + 400.0 * random.f64();
        let width = 8.0 + 12.0 * random.f64();
        let path = [&SOAKED[..], &[[400.0 + 900.0 / rate, 50.0]]].concat();
        let rows = random.u32(300..3000);
        let run = read(
            &log(&mut random, &path, rows, |_, temperature| {
                logistic((middle - temperature) / width)
            }),
            Choices::default(),
        )?;
        assert_close(run.cooling_rate(), rate, 0.01, "the rate");
        for share in [0.1, 0.5, 0.9_f64] {
            let found = run.reaches(share).unwrap();
            let expected = middle - width * (share / (1.0 - share)).ln();
            assert!(
                run.hold().is_none()
                    && (found - expected).abs() < if share == 0.5 { 1.5 } else { 4.0 },
                "{share}: {found} for {expected}, {rows} rows"
            );
        }
    }
    Ok(())
}

#[test]
fn a_hold_gives_its_temperature_and_times() -> Result<()> {
    let mut random = Rng::with_seed(62);
    for _ in 0..60 {
        let held = 420.0 + 280.0 * random.f64();
        let tau = log_uniform(&mut random, 30.0, 1000.0);
        let start = 400.0 + (950.0 - held) / 50.0;
        let rows = random.u32(300..2000);
        let path = [
            &SOAKED[..],
            &[
                [start, held],
                [start + 4.0 * tau, held],
                [start + 4.0 * tau + held / 10.0, 30.0],
            ],
        ]
        .concat();
        let rows = log(&mut random, &path, rows, |time, _| {
            1.0 - (-((time - start).max(0.0) / tau).powi(2)).exp()
        });
        let run = read(&rows, Choices::default())?;
        assert!(
            (run.hold().unwrap().temperature - held).abs() < 0.5 && run.is_scaled(),
            "{held} {tau} {:?} {:?}",
            run.hold(),
            run.doubts()
        );
        assert_close(
            run.reaches(0.5).unwrap(),
            tau * 2f64.ln().sqrt(),
            0.03,
            (held, tau),
        );
        // Without the final cooling nothing scales the growth, which is then a share of what formed.
        let cut = read(&rows[..rows.len() * 4 / 5], Choices::default())?;
        assert!(!cut.is_scaled());
        assert_close(
            cut.reaches(0.5).unwrap(),
            tau * 2f64.ln().sqrt(),
            0.03,
            (held, tau),
        );
    }
    Ok(())
}

#[test]
fn a_run_that_never_cools_or_never_transforms_says_so() {
    let mut random = Rng::with_seed(63);
    for _ in 0..20 {
        let rows = log(
            &mut random,
            &[&SOAKED[..], &[[600.0, 50.0]]].concat(),
            600,
            |_, _| 0.0,
        );
        let refusal = |rows| read(rows, Choices::default()).err().unwrap().refusal;
        assert_eq!(refusal(&rows), Refusal::NeverTransforms);
        assert!(matches!(refusal(&rows[..1200]), Refusal::NeverCools { .. }));
    }
}

/// The times of an Avrami curve with the exponent 2 are τ √(−ln(1 − X)).
#[test]
fn a_quench_that_undershoots_or_settles_slowly_keeps_the_holds_times() -> Result<()> {
    let mut random = Rng::with_seed(64);
    for ends in [
        [[407.0, 600.0], [411.0, 650.0]],
        [[406.2, 640.0], [409.0, 650.0]],
        [[405.9, 655.0], [500.0, 650.0]],
    ] {
        let path = [&SOAKED[..], &ends, &[[800.0, 650.0], [860.0, 30.0]]].concat();
        let fraction = |time: f64, _| 1.0 - (-((time - 406.0).max(0.0) / 60.0).powi(2)).exp();
        let run = read(&log(&mut random, &path, 500, fraction), Choices::default())?;
        for share in [0.1, 0.5, 0.9_f64] {
            assert_close(
                run.reaches(share).unwrap(),
                60.0 * (-(1.0 - share).ln()).sqrt(),
                0.04,
                (ends, share),
            );
        }
    }
    Ok(())
}

/// Martensite follows Koistinen and Marburger, and is not complete when the run ends.
#[test]
fn unfinished_martensite_does_not_inflate_the_ferrite() -> Result<()> {
    let mut random = Rng::with_seed(65);
    for (ferrite, start) in [(0.7, 250.0), (0.7, 300.0), (0.85, 200.0)] {
        let fraction = |_, temperature: f64| {
            let martensite = 1.0 - (-0.011 * f64::max(start - temperature, 0.0)).exp();
            ferrite * logistic((700.0 - temperature) / 12.0) + (1.0 - ferrite) * martensite
        };
        let rows = log(
            &mut random,
            &[&SOAKED[..], &[[585.0, 25.0]]].concat(),
            2000,
            fraction,
        );
        let run = read(&rows, Choices::default())?;
        assert_close(
            run.fractions()
                .iter()
                .find(|row| row.temperature < 500.0)
                .unwrap()
                .fraction,
            ferrite,
            0.1,
            (ferrite, start),
        );
        let left = (1.0 - ferrite) * (-0.011 * (start - 25.0_f64)).exp();
        assert!(
            run.product().unwrap().is_extrapolated && (left < 0.025 || !run.doubts().is_empty()),
            "{left}"
        );
    }
    Ok(())
}

#[test]
fn glitches_and_earlier_cycles_are_named() -> Result<()> {
    let path = [&SOAKED[..], &[[580.0, 50.0]]].concat();
    let clean = log(&mut Rng::with_seed(66), &path, 1000, |_, temperature| {
        logistic((650.0 - temperature) / 12.0)
    });
    let mut spiked = clean.clone();
    let mut slipped = clean.clone();
    let mut twice = clean.clone();
    spiked[2100][2] = 9999.0;
    slipped[2900..].iter_mut().for_each(|row| row[2] -= 10.0);
    twice.extend(clean.iter().map(|row| [row[0] + 600.0, row[1], row[2]]));
    for (rows, said) in [
        (&clean, ""),
        (&spiked, "WildReadings"),
        (&slipped, "Slip"),
        (&twice, "EarlierCooling"),
    ] {
        let run = read(rows, Choices::default())?;
        assert!(
            format!("{:?}", run.doubts()).contains(said)
                && run.doubts().is_empty() == said.is_empty(),
            "{said}"
        );
        assert!(
            said == "Slip" || (run.reaches(0.5).unwrap() - 650.0).abs() < 1.0,
            "{said}"
        );
    }
    Ok(())
}

/// The heating of `log` is a logistic curve, whose 2% and 98% lie ln 49 widths from its middle.
#[test]
fn a_quench_and_a_second_hold_are_both_named_and_a_soak_cannot_be_read() -> Result<()> {
    let path = [
        &SOAKED[..],
        &[
            [414.0, 250.0],
            [474.0, 250.0],
            [484.0, 400.0],
            [900.0, 400.0],
            [940.0, 30.0],
        ],
    ]
    .concat();
    let fraction = |time: f64, temperature: f64| {
        let quenched = if time < 414.0 { temperature } else { 250.0 };
        0.5 * (1.0 - (-0.02 * (300.0 - quenched).max(0.0)).exp())
            + 0.4 * (1.0 - (-(time - 484.0).max(0.0) / 60.0).exp())
    };
    let rows = log(&mut Rng::with_seed(67), &path, 600, fraction);
    let run = read(&rows, Choices::default())?;
    use StageKind::*;
    assert!(
        run.stages()
            .iter()
            .map(|stage| stage.kind)
            .eq([Heating, Soak, Cooling, Hold, Reheating, Hold, Cooling]),
        "{:?}",
        run.stages()
    );
    assert_close(
        run.reaches(0.5).unwrap(),
        60.0 * 2f64.ln(),
        0.05,
        "the second hold",
    );
    let heating = run.austenitising().unwrap();
    assert!(
        (heating.ac1 - (790.0 - 15.0 * 49f64.ln())).abs() < 8.0
            && (heating.ac3 - (790.0 + 15.0 * 49f64.ln())).abs() < 8.0,
        "{heating:?}"
    );
    let chosen = |stage| {
        read(
            &rows,
            Choices {
                stage: Some(stage),
                ..Choices::default()
            },
        )
        .err()
        .map(|cause| cause.refusal)
    };
    assert_eq!(
        [chosen(5), chosen(1)],
        [None, Some(Refusal::UnreadableStage { stage: 1 })]
    );
    Ok(())
}
