//! The edge correction, on small images of sections that a plane cuts from known spheres.

use std::f64::consts::TAU;

use fastrand::Rng;
use jmak_measure::{ImageKind, Reading, SectionOptions, Sizes, Source, label_image};
use jmak_model::inference::Unfolding;

const SIDE: usize = 128;
const MEDIAN: f64 = 18.5;
const LOG_SD: f64 = 0.3;

/// A circle's centre and radius.
type Circle = [f64; 3];

/// Circles at random, over the field and a margin around it. One that would touch another goes into the next field, so
/// that no size is favoured.
fn fields(random: &mut Rng, count: usize) -> Vec<Vec<Circle>> {
    let mut fields: Vec<Vec<Circle>> = Vec::new();
    let margin = 2.0 * MEDIAN;
    while fields.iter().map(Vec::len).sum::<usize>() < count {
        let normal = (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos();
        let radius = ((0.5 * MEDIAN * (LOG_SD * normal).exp()).powi(2)
            - (margin * random.f64()).powi(2))
        .sqrt();
        let [x, y] = [(); 2].map(|()| (SIDE as f64 + 2.0 * margin) * random.f64() - margin);
        if radius > 0.0
            && [x, y]
                .iter()
                .all(|along| (-radius..SIDE as f64 + radius).contains(along))
        {
            match fields.iter_mut().find(|field| {
                field
                    .iter()
                    .all(|other| (other[0] - x).hypot(other[1] - y) > other[2] + radius + 2.0)
            }) {
                Some(field) => field.push([x, y, radius]),
                None => fields.push(vec![[x, y, radius]]),
            }
        }
    }
    fields
}

fn image(circles: &[Circle]) -> Vec<u8> {
    let mut labels = vec![0; SIDE * SIDE];
    for (&[x, y, radius], label) in circles.iter().zip(1..) {
        let across = |centre: f64| {
            (centre - radius).max(0.0) as usize..((centre + radius) as usize + 1).min(SIDE)
        };
        for (row, column) in across(y).flat_map(|row| across(x).map(move |column| (row, column))) {
            if (column as f64 + 0.5 - x).hypot(row as f64 + 0.5 - y) <= radius {
                labels[row * SIDE + column] = label;
            }
        }
    }
    label_image(&labels, SIDE, "png", (1.0, ""), "Synthetic").unwrap()
}

#[test]
fn with_two_fifths_on_an_edge_the_median_is_unbiased_and_its_interval_covers() {
    const TRIALS: usize = 300;
    let mut random = Rng::with_seed(81);
    let options = SectionOptions {
        image: Some(ImageKind::Labels),
        pixel_size: Some(1.0),
        ..SectionOptions::default()
    };
    let mut covered = 0;
    let mut sums = [0.0; 2];
    let mut on_edge = 0;
    let mut all = 0;
    for _ in 0..TRIALS {
        let mut diameters = Vec::new();
        let mut weights = Vec::new();
        for bytes in fields(&mut random, 300)
            .iter()
            .filter(|field| field.len() > 1)
            .map(|field| image(field))
        {
            let field = Reading::default()
                .field(
                    &Source {
                        bytes: &bytes,
                        ..Source::default()
                    },
                    &options,
                )
                .unwrap();
            let Sizes::Sections {
                diameters: own,
                weights: own_weights,
            } = field.sizes
            else {
                panic!("no sections")
            };
            diameters.extend(own);
            weights.extend(own_weights);
        }
        (on_edge, all) = (
            on_edge + weights.iter().filter(|&&weight| weight == 0.0).count(),
            all + weights.len(),
        );
        let medians = [
            Unfolding::weighted(diameters.clone(), &weights, 4.0),
            Unfolding::new(diameters, 4.0),
        ]
        .map(|own| own.unwrap().median_diameter());
        covered += usize::from((medians[0].low()..=medians[0].high()).contains(&MEDIAN));
        sums = [0, 1].map(|kind| sums[kind] + medians[kind].value());
    }
    let [corrected, plain] = sums.map(|sum| sum / (TRIALS as f64 * MEDIAN) - 1.0);
    let share = on_edge as f64 / all as f64;
    println!(
        "{share:.2} on an edge: bias {corrected:.3} ({plain:.3} uncorrected), {covered} of {TRIALS} covered"
    );
    assert!(share >= 0.4 && corrected.abs() < 0.03 && plain < -0.1 && 100 * covered >= 93 * TRIALS);
}
