//! Grown structures against a brute-force search and against exact results.

use std::convert::Infallible;

use jmak_grow::{Snapshot, Structure};
use jmak_model::{Cooling, Model, Parameter, Parameters, RateTable, Setup};

fn setup(changes: &[(Parameter, f64)]) -> Setup {
    Setup::new(
        changes
            .iter()
            .fold(Parameters::default(), |set, &(parameter, value)| {
                set.with(parameter, value).unwrap()
            }),
    )
}

fn complete(nuclei: Parameter, value: f64) -> Model {
    setup(&[
        (Parameter::PEq, 1.0),
        (Parameter::Gamma, 0.0),
        (nuclei, value),
    ])
    .solve()
    .unwrap()
}

fn on_boundaries(nuclei: Parameter, value: f64) -> Model {
    setup(&[
        (Parameter::PEq, 1.0),
        (Parameter::Gamma, 0.0),
        (Parameter::Austenite, 10.0),
        (nuclei, value),
    ])
    .solve()
    .unwrap()
}

fn cooled() -> Model {
    let table = RateTable::new(&[
        [800.0, 1e-4, 1.2, 0.0],
        [750.0, 1e-3, 1.0, 0.45],
        [600.0, 5e-3, 0.4, 0.8],
    ])
    .unwrap();
    let path = [
        [0.0, 20.0],
        [10.0, 900.0],
        [30.0, 700.0],
        [36.0, 700.0],
        [150.0, 20.0],
    ];
    setup(&[])
        .with_cooling(Cooling::programme(&path, table, 600.0).unwrap())
        .solve()
        .unwrap()
}

fn labels(snapshot: Snapshot, voxels: usize) -> (Vec<u32>, Vec<u64>) {
    let mut all = Vec::new();
    let take = |layers: Vec<Vec<u32>>| {
        all.extend(layers.concat());
        Ok::<_, Infallible>(())
    };
    let Ok(counts) = snapshot.layers(voxels, false, |layer| layer, take);
    (all, counts)
}

#[test]
fn every_voxel_has_the_owner_that_a_brute_force_search_finds() {
    let cases = [
        (setup(&[]).solve().unwrap(), 150.0, 18.0, 37),
        (setup(&[]).solve().unwrap(), 8.0, 40.0, 33),
        (complete(Parameter::Alpha, 0.01), 40.0, 20.0, 48),
        (complete(Parameter::Sites, 0.01), 1e3, 25.0, 41),
        (complete(Parameter::Sites, 0.002), 1e3, 10.0, 70),
        (complete(Parameter::Sites, 2.0), 1e3, 10.0, 9),
        (cooled(), 150.0, 25.0, 40),
        (on_boundaries(Parameter::Alpha, 0.02), 4.0, 30.0, 40),
        (on_boundaries(Parameter::Sites, 0.1), 1.5, 30.0, 36),
    ];
    for (seed, (model, time, side, voxels)) in (1..).zip(cases) {
        let structure = Structure::grow(&model, side, seed, time).unwrap();
        let snapshot = structure.at(&model, time).unwrap();
        let reach = if structure.has_boundaries() {
            snapshot.reach()
        } else {
            model.state(time).unwrap().free_radius()
        };
        let owner = |at: usize| {
            let point = [at % voxels, at / voxels % voxels, at / voxels / voxels]
                .map(|step| (step as f64 + 0.5) * side / voxels as f64);
            let distance = |position: [f64; 3]| {
                (0..3)
                    .map(|axis| (point[axis] - position[axis]).abs())
                    .map(|gap| gap.min(side - gap).powi(2))
                    .sum::<f64>()
                    .sqrt()
            };
            let arrivals = snapshot
                .nuclei()
                .iter()
                .zip(1..)
                .map(|(own, grain)| (own.lag + distance(own.position), grain));
            arrivals
                .filter(|arrival| arrival.0 <= reach)
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map_or(0, |first| first.1)
        };
        let (found, counts) = labels(snapshot, voxels);
        let expected = (0..voxels.pow(3)).map(owner).collect::<Vec<u32>>();
        assert!(
            found == expected && expected.iter().any(|&grain| grain > 0),
            "case {seed}"
        );
        assert!((0..).zip(&counts).all(|(grain, &count)| {
            expected.iter().filter(|&&own| own == grain).count() as u64 == count
        }));
        assert_eq!(snapshot.count(voxels), counts);
        assert_eq!(
            snapshot.section(2.5 * side / voxels as f64, side, voxels),
            expected[2 * voxels * voxels..][..voxels * voxels]
        );
    }
}

/// The filled share, the grains per volume, and the variance of their volumes over the square of their mean.
fn measure(model: &Model, time: f64, side: f64) -> [f64; 3] {
    let structure = Structure::grow(model, side, 7, time).unwrap();
    let counts = structure.at(model, time).unwrap().count(200);
    let grains = (counts.len() - 1) as f64;
    let filled = counts[1..].iter().sum::<u64>() as f64;
    let squares: f64 = counts[1..]
        .iter()
        .map(|&count| (count as f64).powi(2))
        .sum();
    [
        filled / 200f64.powi(3),
        grains / side.powi(3),
        squares * grains / (filled * filled) - 1.0,
    ]
}

/// Gilbert (1962) gives both variances. The margins are three sampling errors of these 20,000 to 27,000 grains.
#[test]
fn complete_structures_have_their_exact_counts_and_variances() {
    let [filled, grains, variance] = measure(&complete(Parameter::Alpha, 0.01), 12.0, 90.0);
    assert!(
        filled == 1.0 && (grains / (0.8960 * 0.01f64.powf(0.75)) - 1.0).abs() < 0.012,
        "{filled}, {grains}"
    );
    assert!((variance - 1.136).abs() < 0.04, "{variance}");
    let [filled, grains, variance] = measure(&complete(Parameter::Sites, 0.01), 50.0, 140.0);
    assert!(
        filled == 1.0 && (grains / 0.01 - 1.0).abs() < 0.02 && (variance - 0.179).abs() < 0.006,
        "{grains}, {variance}"
    );
}

#[test]
fn the_filled_share_is_p_and_grains_are_born_in_what_is_left() {
    for (model, time, side) in [
        (setup(&[]).solve().unwrap(), 60.0, 130.0),
        (cooled(), 150.0, 100.0),
    ] {
        let [filled, grains, _] = measure(&model, time, side);
        // ∫(1 − P) dw, by the midpoint rule.
        let births = (0..).map_while(|step| {
            model
                .time_of_nuclei((f64::from(step) + 0.5) * 1e-5)
                .filter(|&birth| birth <= time)
        });
        let born: f64 = births
            .map(|birth| 1e-5 * (1.0 - model.state(birth).unwrap().fraction()))
            .sum();
        assert!(
            (filled - model.state(time).unwrap().fraction()).abs() < 0.012,
            "{filled}"
        );
        assert!(
            (grains / born - 1.0).abs() < 0.025,
            "{grains} against {born}"
        );
    }
}

/// The expected position comes from SplitMix64 in Python. If this fails, stored reports would no longer verify.
#[test]
fn a_seed_gives_the_same_nuclei_at_every_time_and_in_every_release() {
    let model = setup(&[]).solve().unwrap();
    let [early, late] = [10.0, 150.0].map(|time| Structure::grow(&model, 40.0, 1, time).unwrap());
    let [first, second] = [&early, &late].map(|structure| structure.at(&model, 10.0).unwrap());
    assert!(labels(first, 30) == labels(second, 30));
    assert_eq!(
        first.nuclei()[0].position,
        [29.831270290508044, 38.84011014347185, 17.774368682230882]
    );
}

/// A point of a face is equally far from the seeds of its two cells, and no other seed is nearer.
#[test]
fn nuclei_lie_on_the_faces_that_a_brute_force_search_finds() {
    let model = on_boundaries(Parameter::Sites, 0.05);
    let side = 60.0;
    let structure = Structure::grow(&model, side, 3, 1.0).unwrap();
    let snapshot = structure.at(&model, 1.0).unwrap();
    let austenite = snapshot.austenite().unwrap();
    assert!(snapshot.nuclei().len() > 1500);
    for nucleus in snapshot.nuclei() {
        let distance = |seed: &jmak_grow::Nucleus| {
            (0..3)
                .map(|axis| (seed.position[axis] - nucleus.position[axis]).abs())
                .map(|gap| gap.min(side - gap).powi(2))
                .sum::<f64>()
                .sqrt()
        };
        let nearest = austenite
            .nuclei()
            .iter()
            .map(distance)
            .fold(f64::MAX, f64::min);
        assert!(
            nucleus
                .between
                .iter()
                .all(|&cell| distance(&austenite.nuclei()[cell as usize - 1]) - nearest < 1e-9)
        );
    }
}

/// The variances are from an independent simulation in NumPy, to two digits.
#[test]
fn structures_on_boundaries_hold_p_and_have_the_known_variances() {
    for (density, side, expected) in [(0.5, 250.0, 0.22), (2.0, 170.0, 0.28), (9.0, 120.0, 0.47)] {
        let model = on_boundaries(Parameter::Sites, density / 100.0);
        let [filled, grains, variance] = measure(&model, 1e3, side);
        assert!(
            filled == 1.0
                && (grains / (0.2 * density / 100.0) - 1.0).abs() < 0.03
                && (variance / expected - 1.0).abs() < 0.1,
            "{density}: {filled}, {grains}, {variance}"
        );
    }
    for model in [
        on_boundaries(Parameter::Sites, 0.02),
        on_boundaries(Parameter::Alpha, 0.01),
    ] {
        for share in [0.1, 0.5, 0.9] {
            let [filled, ..] = measure(&model, model.time_to(share).unwrap().unwrap(), 100.0);
            assert!((filled - share).abs() < 0.006, "{filled} for {share}");
        }
    }
}
