//! Images, edges, intercepts and histograms, on synthetic pictures whose answers follow from their geometry.

use crate::measurements::{number, rows, table};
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
