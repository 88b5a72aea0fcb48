//! Grains at the edge of a field: which they are, and the weights of Miles and Lantuéjoul that make up for them.

use jmak_base::error::{Error, Result};
use jmak_base::number::brief;

use crate::extract::Extract;
use crate::table::{Column, Sheet};

pub const EDGE: &str = "edge";
/// The roles of a bounding box's columns in each way of giving it, and of a centre's.
const BOX_AND_SIZE: [&str; 4] = ["left", "top", "width", "height"];
const TWO_CORNERS: [&str; 4] = ["left", "top", "right", "bottom"];
const CENTRE: [&str; 2] = ["x", "y"];

/// The weight of a grain of `size` that lies wholly within a `field`: the inverse of the chance that it would.
pub fn weight(field: [f64; 2], size: [f64; 2], pixel: f64) -> f64 {
    (0..2)
        .map(|axis| field[axis] / (field[axis] - pixel - size[axis]))
        .product()
}

pub fn mark_column(sheet: &Sheet) -> Option<usize> {
    sheet.columns().iter().position(|column| {
        column.has_word("edge border touching") && !column.has_word("non not no length distance")
    })
}

/// The columns that place each grain, with their roles: a bounding box if there is one, or else a centre.
pub fn place_columns(sheet: &Sheet) -> Option<Vec<(&'static str, usize)>> {
    let called = |names: &[&str]| {
        sheet
            .numeric(|column| column.is_called(names))
            .first()
            .copied()
    };
    let all = |roles: &[&'static str], names: &[&[&str]]| {
        roles
            .iter()
            .zip(names)
            .map(|(role, names)| Some((*role, called(names)?)))
            .collect::<Option<Vec<_>>>()
    };
    let left: &[&str] = &["box left", "bx", "left", "x min", "xmin", "min x", "bbox 1"];
    let top: &[&str] = &["box top", "by", "top", "y min", "ymin", "min y", "bbox 0"];
    let is_position = |column: &Column| {
        column.has_word("position") && column.has_word("x") && column.has_word("y")
    };
    all(
        &BOX_AND_SIZE,
        &[
            left,
            top,
            &["box width", "width"],
            &["box height", "height"],
        ],
    )
    .or_else(|| {
        all(
            &TWO_CORNERS,
            &[
                left,
                top,
                &["right", "x max", "xmax", "max x", "bbox 3"],
                &["bottom", "y max", "ymax", "max y", "bbox 2"],
            ],
        )
    })
    .or_else(|| {
        let x = &[
            "x",
            "xm",
            "centroid x",
            "center x",
            "centre x",
            "centroid 1",
            "centroids 0",
        ];
        all(
            &CENTRE,
            &[
                x,
                &[
                    "y",
                    "ym",
                    "centroid y",
                    "center y",
                    "centre y",
                    "centroid 0",
                    "centroids 1",
                ],
            ],
        )
    })
    .or_else(|| {
        <[usize; 2]>::try_from(sheet.numeric(is_position))
            .ok()
            .map(|both| CENTRE.into_iter().zip(both).collect())
    })
}

/// The left, top, right and bottom of each grain of `extract`, taking one that has only a centre for a circle.
fn boxes(extract: &Extract, diameters: &[f64]) -> Result<Vec<[f64; 4]>> {
    Ok(if extract.values("width").is_some() {
        extract
            .rows(BOX_AND_SIZE)?
            .values
            .iter()
            .map(|&[left, top, width, height]| [left, top, left + width, top + height])
            .collect()
    } else if extract.values("right").is_some() {
        extract.rows(TWO_CORNERS)?.values
    } else {
        let around = |(&[x, y], diameter): (&[f64; 2], &f64)| {
            [
                x - 0.5 * diameter,
                y - 0.5 * diameter,
                x + 0.5 * diameter,
                y + 0.5 * diameter,
            ]
        };
        extract
            .rows(CENTRE)?
            .values
            .iter()
            .zip(diameters)
            .map(around)
            .collect()
    })
}

/// The weight of each grain of a table, which is 0 for one that touches the edge.
pub fn weights(
    extract: &Extract,
    diameters: &[f64],
    field: [f64; 2],
    pixel: Option<f64>,
) -> Result<Vec<f64>> {
    let boxes = boxes(extract, diameters)?;
    let marks = extract.values(EDGE);
    let reach = [0, 1].map(|axis| {
        boxes
            .iter()
            .map(|bounds| 0.5 * (bounds[axis] + bounds[axis + 2]))
            .fold(0.0, f64::max)
    });
    if (0..2).any(|axis| {
        reach[axis] > field[axis] || (boxes.len() > 30 && reach[axis] < 0.6 * field[axis])
    }) {
        let [width, height, right, bottom] = [field[0], field[1], reach[0], reach[1]].map(brief);
        return Err(Error::input(format!(
            "the field is given as {width} by {height}, but the grains' centres reach {right} and {bottom}; give \
             its width and height in the unit of the results"
        )));
    }
    let margin = pixel.map_or(2e-4 * field[0].max(field[1]), |pixel| 0.5 * pixel);
    // A field is cut on all sides alike. Centres alone do not show that.
    let is_lopsided = |axis: &usize| {
        boxes.iter().filter(|bounds| bounds[*axis] < margin).count() >= 5
            && boxes
                .iter()
                .all(|bounds| bounds[axis + 2] <= field[*axis] - margin)
    };
    if let Some(axis) = (0..2)
        .find(is_lopsided)
        .filter(|_| marks.is_none() && extract.values("left").is_some())
    {
        return Err(Error::input(format!(
            "the field's {} is given as {}, but no grain reaches beyond {}; give its size in the unit of the results",
            ["width", "height"][axis],
            brief(field[axis]),
            brief(
                boxes
                    .iter()
                    .map(|bounds| bounds[axis + 2])
                    .fold(0.0, f64::max)
            )
        )));
    }
    let of_grain = |(index, bounds): (usize, &[f64; 4])| {
        let touches =
            (0..2).any(|axis| bounds[axis] < margin || bounds[axis + 2] > field[axis] - margin);
        let size = [0, 1].map(|axis| (bounds[axis + 2] - bounds[axis]).min(0.9 * field[axis]));
        if marks.as_ref().map_or(touches, |marks| marks[index] != 0.0) {
            0.0
        } else {
            weight(field, size, pixel.unwrap_or(0.0).min(margin * 2.0))
        }
    };
    Ok(boxes.iter().enumerate().map(of_grain).collect())
}

/// The share of the grains that touch the edge, by their marks, or by boxes that reach as far as any does.
pub fn share_on_edge(sheet: &Sheet) -> Option<f64> {
    let share = |touches: Vec<bool>| {
        touches.iter().filter(|&&touches| touches).count() as f64 / touches.len().max(1) as f64
    };
    if let Some(column) = mark_column(sheet) {
        return Some(share(
            Extract::scan(sheet, &[(EDGE, column)], None)
                .ok()?
                .values(EDGE)?
                .iter()
                .map(|&mark| mark == 1.0)
                .collect(),
        ));
    }
    let boxes = boxes(
        &Extract::scan(
            sheet,
            &place_columns(sheet).filter(|columns| columns.len() == 4)?,
            None,
        )
        .ok()?,
        &[],
    )
    .ok()?;
    let far = [2, 3].map(|side| boxes.iter().map(|bounds| bounds[side]).fold(0.0, f64::max));
    Some(share(
        boxes
            .iter()
            .map(|bounds| {
                (0..2).any(|axis| bounds[axis] <= 0.0 || bounds[axis + 2] >= 0.9998 * far[axis])
            })
            .collect(),
    ))
}
