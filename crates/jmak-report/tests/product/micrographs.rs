//! Images, on synthetic pictures whose answers follow from their geometry.

use crate::support::*;

const SIDE: usize = 300;

fn png(colour: png::ColorType, pixels: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, SIDE as u32, SIDE as u32);
    encoder.set_color(colour);
    // A nominal resolution must not be taken for a calibration.
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: 3780,
        yppu: 3780,
        unit: png::Unit::Meter,
    }));
    encoder
        .write_header()
        .unwrap()
        .write_image_data(pixels)
        .unwrap();
    bytes
}

/// Each pixel's nearest of `count` random points, and its distance from that.
fn voronoi(seed: u64, count: u8) -> Vec<(u8, f64)> {
    let mut random = fastrand::Rng::with_seed(seed);
    let points: Vec<[f64; 2]> = (0..count)
        .map(|_| [(); 2].map(|()| SIDE as f64 * random.f64()))
        .collect();
    let nearest = |at: usize| {
        (1..)
            .zip(&points)
            .map(|(label, [x, y])| {
                (
                    label,
                    (x - (at % SIDE) as f64).powi(2) + (y - (at / SIDE) as f64).powi(2),
                )
            })
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap()
    };
    (0..SIDE * SIDE)
        .map(nearest)
        .map(|(label, square)| (label, square.sqrt()))
        .collect()
}

#[test]
fn labels_colours_and_boundaries_give_the_same_grains() {
    let folder = Folder::new();
    let cells = voronoi(1, 120);
    let is_boundary = |at: usize| {
        [1, SIDE].iter().any(|step| {
            (at % SIDE + 1 < SIDE || *step == SIDE)
                && cells
                    .get(at + step)
                    .is_some_and(|next| next.0 != cells[at].0)
        })
    };
    folder.write(
        "labels.png",
        png(
            png::ColorType::Grayscale,
            &cells.iter().map(|cell| cell.0).collect::<Vec<_>>(),
        ),
    );
    folder.write(
        "colours.png",
        png(
            png::ColorType::Rgb,
            &cells
                .iter()
                .flat_map(|cell| [cell.0.wrapping_mul(37), cell.0, 90])
                .collect::<Vec<_>>(),
        ),
    );
    for (name, line) in [("dark.png", 0), ("light.png", 255)] {
        folder.write(
            name,
            png(
                png::ColorType::Grayscale,
                &(0..SIDE * SIDE)
                    .map(|at| if is_boundary(at) { line } else { 255 - line })
                    .collect::<Vec<_>>(),
            ),
        );
    }
    let unfold = |name: &str, said: &str| {
        folder
            .run(&format!(
                "unfold {name} --pixel-size 0.5 --length-unit µm --json --out report"
            ))
            .expect(0, &[said])
    };
    let labelled = unfold("labels.png", "label image");
    // 120 cells share 150 × 150 µm². Rows and columns are test lines, which a change of label ends.
    assert!(
        (labelled.estimate("astm_number") - (-(0.0225_f64 / 120.0).log2() - 2.954)).abs() < 0.2
            && labelled.json()["min_diameter"] == 2.0
    );
    let crossings = (0..SIDE * SIDE).map(|at| {
        usize::from(at % SIDE > 0 && cells[at - 1].0 != cells[at].0)
            + usize::from(at >= SIDE && cells[at - SIDE].0 != cells[at].0)
    });
    assert_close(
        labelled.estimate("mean_intercept"),
        (SIDE * (SIDE - 1)) as f64 / crossings.sum::<usize>() as f64,
        0.005,
    );
    for (name, said, tolerance) in [
        ("colours.png", "label image", 1e-9),
        ("dark.png", "0 marks the boundaries", 0.02),
        ("light.png", "255 marks the boundaries", 0.02),
    ] {
        assert_close(
            unfold(name, said).estimate("mean_volume"),
            labelled.estimate("mean_volume"),
            tolerance,
        );
    }
    folder.run("verify report").expect(0, &["Verified:"]);
    assert!(
        folder
            .read("report/figures/unfolding-image-1.svg")
            .contains("other-grains")
    );
    assert_eq!(
        folder
            .run("unfold labels.png --json")
            .expect(0, &["sizes are in pixels"])
            .json()["unit"],
        "px"
    );
    folder
        .run("unfold labels.png --keep-edge")
        .expect(0, &["many grains touch the edge"]);
}

#[test]
fn a_phase_mask_gives_its_area_fraction_which_enters_a_fit() {
    let folder = Folder::with_examples();
    let mask: Vec<u8> = voronoi(2, 150)
        .iter()
        .map(|cell| {
            if cell.1 < 4.0 + f64::from(cell.0 % 5) {
                255
            } else {
                0
            }
        })
        .collect();
    folder.write("mask.png", png(png::ColorType::Grayscale, &mask));
    let share = mask.iter().filter(|&&pixel| pixel > 0).count() as f64 / mask.len() as f64;
    assert_close(
        folder
            .run("unfold mask.png --json")
            .expect(0, &["phase"])
            .estimate("area_fraction"),
        share,
        1e-9,
    );
    folder.write(
        "spec.yaml",
        "data: {sections: {file: mask.png, time: 900, observe: fraction}}\nfit: [p_eq]",
    );
    assert_close(
        folder
            .run("fit spec.yaml --json")
            .expect(0, &[])
            .estimate("p_eq"),
        share,
        0.01,
    );
}

#[test]
fn photographs_and_huge_images_are_refused() {
    let folder = Folder::new();
    let mut random = fastrand::Rng::with_seed(3);
    let mut photograph = png(
        png::ColorType::Grayscale,
        &voronoi(3, 60)
            .iter()
            .map(|cell| 60 + cell.0 + random.u8(..20))
            .collect::<Vec<_>>(),
    );
    folder.write("photo.png", &photograph);
    folder
        .run("unfold photo.png")
        .expect(2, &["segmented first"]);
    photograph.clear();
    drop(
        png::Encoder::new(&mut photograph, 60_000, 60_000)
            .write_header()
            .unwrap()
            .write_chunk(png::chunk::IDAT, &[0]),
    );
    folder.write("huge.png", photograph);
    folder
        .run("unfold huge.png")
        .expect(2, &["60000 × 60000", "limit"]);
}

#[test]
fn only_a_real_second_phase_gives_an_area_fraction() {
    let folder = Folder::new();
    let cells = voronoi(2, 200);
    let unfold = |name: &str, options: &str, paint: &dyn Fn(usize, u8) -> u8| {
        let pixels: Vec<u8> = cells
            .iter()
            .enumerate()
            .map(|(at, cell)| paint(at, cell.0))
            .collect();
        folder.write(name, png(png::ColorType::Grayscale, &pixels));
        folder.run(&format!("unfold --json --out report {name}{options}"))
    };
    let is_ferrite = |label: u8| !label.is_multiple_of(5);
    let share = cells.iter().filter(|cell| is_ferrite(cell.0)).count() as f64 / cells.len() as f64;
    let mask = |_, label| if is_ferrite(label) { 255 } else { 0 };
    unfold("mask.png", "", &mask).expect(0, &["--phase 255"]);
    let found = unfold("mask.png", " --phase 255", &mask).expect(0, &["only their area fraction"]);
    assert_close(found.estimate("area_fraction"), share, 1e-12);
    folder.run("verify report").expect(0, &["Verified:"]);

    unfold("whole.png", "", &|_, label| label).expect(0, &[]);
    let pooled = unfold("part.png", " whole.png", &|_, label| {
        if is_ferrite(label) { label } else { 255 }
    });
    assert_close(
        pooled.expect(0, &[]).estimate("area_fraction"),
        0.5 * (1.0 + share),
        1e-12,
    );
    let with_bar = unfold("bar.png", "", &|at, label| {
        if at / SIDE < 270 { label } else { 0 }
    });
    assert!(with_bar.expect(0, &["data bar"]).json()["estimates"]["area_fraction"].is_null());
}

/// White where `is_grain` holds for a column and a row.
fn mask_of(is_grain: impl Fn(usize, usize) -> bool) -> Vec<u8> {
    let level = |at: usize| {
        if is_grain(at % SIDE, at / SIDE) {
            255
        } else {
            0
        }
    };
    png(
        png::ColorType::Grayscale,
        &(0..SIDE * SIDE).map(level).collect::<Vec<_>>(),
    )
}

#[test]
fn a_margin_around_a_few_islands_is_cut_off_or_doubted() {
    const MARGIN: usize = 30;
    let folder = Folder::new();
    let inside = MARGIN..SIDE - MARGIN;
    // Slanted stripes, which cover 0.3 of the area, end flush with the margin.
    let is_stripe = |column: usize, row: usize| (column + row) % 80 < 24;
    folder.write(
        "stripes.png",
        mask_of(|column, row| {
            inside.contains(&column) && inside.contains(&row) && is_stripe(column, row)
        }),
    );
    let stripes = folder
        .run("unfold stripes.png --phase 255 --json")
        .expect(0, &["leaves 240 × 240"]);
    assert_close(stripes.estimate("area_fraction"), 0.3, 1e-12);

    // A figure has a white margin and a black frame. Inside, the stripes are black.
    let framed = MARGIN - 2..SIDE - MARGIN + 2;
    folder.write(
        "figure.png",
        mask_of(|column, row| {
            if inside.contains(&column) && inside.contains(&row) {
                !is_stripe(column, row)
            } else {
                !framed.contains(&column) || !framed.contains(&row)
            }
        }),
    );
    let figure = folder
        .run("unfold figure.png --phase 255 --json")
        .expect(0, &["leaves 240 × 240"]);
    assert_close(figure.estimate("area_fraction"), 0.7, 1e-12);

    // Nothing tells whether the band around these discs is a margin.
    let from_centre = |place: usize| (place - MARGIN) as f64 % 80.0 - 39.5;
    folder.write(
        "discs.png",
        mask_of(|column, row| {
            inside.contains(&column)
                && inside.contains(&row)
                && from_centre(column).hypot(from_centre(row)) < 30.0
        }),
    );
    let discs = folder
        .run("unfold discs.png --phase 255 --json")
        .expect(0, &["blank bands", "is then 0.53"]);
    let area = 9.0 * std::f64::consts::PI * 30.0 * 30.0;
    assert_close(
        discs.estimate("area_fraction"),
        area / (SIDE * SIDE) as f64,
        0.005,
    );
}

#[test]
fn an_image_with_too_few_sections_to_unfold_keeps_its_fraction() {
    let folder = Folder::new();
    let from_centre = |place: usize| place as f64 % 100.0 - 49.5;
    folder.write(
        "discs.png",
        mask_of(|column, row| from_centre(column).hypot(from_centre(row)) < 48.0),
    );
    let discs = folder
        .run("unfold discs.png --phase 255 --image phase --json --out report")
        .expect(0, &["gives no three-dimensional sizes", "there are 9"]);
    assert_close(
        discs.estimate("area_fraction"),
        std::f64::consts::PI * 0.48 * 0.48,
        0.005,
    );
    // The mean chord of a circle is πr/2.
    assert_close(
        discs.estimate("mean_intercept"),
        std::f64::consts::PI * 24.0,
        0.01,
    );
    folder.run("verify report").expect(0, &["Verified:"]);
}

#[test]
fn specks_on_thick_lines_do_not_hide_them() {
    let folder = Folder::new();
    let mut random = fastrand::Rng::with_seed(5);
    // Squares 30 pixels apart, with lines 3 wide. Every fourth is pearlite, which is black like the lines.
    let is_ferrite = |column: usize, row: usize| {
        let is_line = (column + 16) % 30 < 3 || (row + 16) % 30 < 3;
        let is_pearlite =
            ((column + 15) / 30).is_multiple_of(2) && ((row + 15) / 30).is_multiple_of(2);
        !is_line && !is_pearlite
    };
    let is_speck: Vec<bool> = (0..SIDE * SIDE).map(|_| random.f64() < 0.03).collect();
    folder.write(
        "mask.png",
        mask_of(|column, row| is_ferrite(column, row) != is_speck[row * SIDE + column]),
    );
    let found = folder
        .run("unfold mask.png --json")
        .expect(0, &["0 marks the boundaries", "specks"]);
    assert_close(found.estimate("area_fraction"), 0.75, 0.02);
}
