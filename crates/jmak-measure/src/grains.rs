//! A table of the grains in a micrograph.

use jmak_base::error::{Error, Result, quoted, unknown};
use jmak_base::number::{brief, given, percent, rounded};
use jmak_base::text::{listed, with_unit};
use jmak_base::units::{Dimension, is_pixels, metres};

use jmak_numerics::Ratio;

use crate::classes::{self, Histogram};
use crate::edges::{self, EDGE};
use crate::extract::Extract;
use crate::field::{Field, Measure, SectionOptions, Sizes};
use crate::reading::Reading;
use crate::size_column::length_unit;
use crate::source::Source;
use crate::table::Sheet;

/// A section this many times as wide as the next smaller one is probably no grain.
const STRAY: f64 = 3.0;
/// With more than this share of the grains on the edge, leaving it uncorrected shows in the median.
const MANY_ON_EDGE: f64 = 0.15;

/// Warns of a gap among the largest sections, as when the matrix is measured as a particle.
fn stray_section(sheet: &Sheet, diameters: &[f64], lines: &[usize]) -> Option<String> {
    let mut sorted = diameters.to_vec();
    let first = sorted.len().checked_sub(2 + sorted.len() / 100)?;
    sorted.select_nth_unstable_by(first, f64::total_cmp);
    sorted[first..].sort_unstable_by(f64::total_cmp);
    let usual = brief(
        sorted[first..]
            .windows(2)
            .find(|pair| pair[1] > STRAY * pair[0])?[0],
    );
    let largest = sorted[sorted.len() - 1];
    Some(format!(
        "{}: the section on line {} has diameter {}, while nearly all others are at most {usual}. It distorts the \
         estimates; delete it if it is no grain.",
        sheet.name,
        lines[diameters.iter().position(|&diameter| diameter == largest)?],
        brief(largest)
    ))
}

impl Reading {
    /// One field of a micrograph, from a table or an image.
    pub fn field(&mut self, source: &Source, options: &SectionOptions) -> Result<Field> {
        if crate::is_image(source.bytes) {
            return self.image(source, options);
        }
        let extract = self.extract(source, |reading, sheet| {
            match classes::find(sheet, options) {
                Some(histogram) => reading.decide_histogram(sheet, options, &histogram),
                None => reading.decide_grains(sheet, options).map_err(|error| {
                    classes::faulty_cell(sheet)
                        .filter(|_| sheet.columns().len() <= classes::MOST_COLUMNS)
                        .unwrap_or(error)
                }),
            }
        })?;
        let field = |sizes| Field::new(&source.name, sizes, options.limit(options.pixel_size));
        let located = |error: Error| error.at(&source.path);
        if let Some(measure) = extract
            .recipe
            .settings
            .get("classes")
            .and_then(|name| Measure::named(name))
        {
            return Ok(field(classes::sizes(&extract, measure).map_err(located)?));
        }
        let found = Measure::ALL
            .into_iter()
            .find_map(|measure| Some((measure, extract.values(measure.name())?)));
        let (measure, mut diameters) =
            found.ok_or_else(|| located(Error::input("the record names no column of sizes")))?;
        if measure == Measure::Intercept {
            return Ok(Field {
                intercepts: diameters
                    .iter()
                    .map(|&length| Ratio {
                        numerator: length,
                        denominator: 1.0,
                    })
                    .collect(),
                ..field(Sizes::Absent)
            });
        }
        diameters
            .iter_mut()
            .for_each(|size| *size = measure.diameter(*size));
        let weights = options
            .field
            .map(|size| edges::weights(&extract, &diameters, size, options.pixel_size))
            .transpose()
            .map_err(located)?;
        Ok(field(Sizes::Sections {
            diameters,
            weights: weights.unwrap_or_default(),
        }))
    }

    /// The column of phases and the phase to keep. Warns if several would be pooled.
    fn phase(&mut self, sheet: &Sheet, wanted: Option<&str>) -> Result<Option<(usize, String)>> {
        let column = sheet
            .columns()
            .iter()
            .position(|column| column.has_word("phase mineral") && !column.has_word("fraction"));
        let found = column
            .map(|column| sheet.distinct(column, 20))
            .unwrap_or_default();
        let is_same_number = |first: &str, second: &str| {
            first
                .parse::<f64>()
                .is_ok_and(|first| second.parse() == Ok(first))
        };
        match (wanted, column) {
            (Some(_), None) => Err(sheet.error("no column names the phase; leave out --phase")),
            (Some(wanted), Some(column)) => {
                let phase = found
                    .iter()
                    .find(|phase| *phase == wanted)
                    .or_else(|| found.iter().find(|phase| is_same_number(phase, wanted)));
                let missing = || {
                    sheet.error(unknown(
                        "phase",
                        wanted,
                        &found.iter().map(String::as_str).collect::<Vec<_>>(),
                    ))
                };
                Ok(Some((column, phase.ok_or_else(missing)?.clone())))
            }
            (None, _) => {
                let phases = listed(&found.iter().map(|phase| quoted(phase)).collect::<Vec<_>>());
                let warning = format!(
                    "{}: the phases {phases} are pooled. Choose one with --phase (`phase` in a spec).",
                    sheet.name
                );
                self.warnings.extend((found.len() > 1).then_some(warning));
                Ok(None)
            }
        }
    }

    /// What turns the lengths of a column in `unit` into the experiment's.
    fn length_scale(
        &mut self,
        sheet: &Sheet,
        unit: &str,
        options: &SectionOptions,
        sentences: &mut Vec<String>,
    ) -> Result<f64> {
        if let Some(size) = options
            .pixel_size
            .filter(|_| unit.is_empty() || is_pixels(unit))
        {
            sentences.push(format!(
                "Scaled from pixels of {}.",
                with_unit(&given(size), &self.units.length)
            ));
            return Ok(size);
        }
        Ok(self
            .units
            .receive(Dimension::Length, unit, sentences)
            .map_err(|error| error.at(sheet.path))?
            .factor)
    }

    fn decide_histogram(
        &mut self,
        sheet: &Sheet,
        options: &SectionOptions,
        histogram @ Histogram { columns, measure }: &Histogram,
    ) -> Result<Extract> {
        if *measure == Measure::Intercept || options.field.is_some() || options.exclude_edge {
            return Err(sheet.error(
                "this is a histogram, which gives neither intercepts nor edge grains; export the table with one row \
                 a grain",
            ));
        }
        histogram
            .objection(sheet)
            .map_or(Ok(()), |objection| Err(sheet.error(objection)))?;
        let mut extract = Extract::scan(sheet, columns, None)?;
        extract
            .recipe
            .settings
            .extend(classes::is_from_excel(sheet).then(|| ("from_zero".into(), "true".into())));
        self.check_loss(sheet, &extract, options.column.is_some())?;
        if extract.omissions.lost > 0 {
            let doubt = "a row could not be used, so the histogram lacks a class. If that is empty, write 0.";
            self.warnings.push(format!("{}: {doubt}", sheet.name));
        }
        let sizes = &columns[..columns.len() - 1];
        let amount = columns[columns.len() - 1];
        let scale = self.length_scale(
            sheet,
            length_unit(sheet, sizes[0].1, *measure)?,
            options,
            &mut extract.sentences,
        )?;
        sizes.iter().for_each(|(role, _)| {
            extract.taken(role).factor = if *measure == Measure::Area {
                scale * scale
            } else {
                scale
            }
        });
        extract
            .recipe
            .settings
            .insert("classes".into(), measure.name().into());
        let amounts = &sheet.columns()[amount.1];
        if amounts.unit == "%" || amounts.has_word("percent fraction share %") {
            extract
                .recipe
                .settings
                .insert("shares".into(), "true".into());
        }
        let first_two: Vec<f64> = extract
            .values("centre")
            .unwrap_or_default()
            .into_iter()
            .take(2)
            .collect();
        if let [first, second] = first_two[..]
            && (second / first - 2.0).abs() < 1e-3
            && !sheet.columns()[sizes[0].1].has_word("centre center mid midpoint")
        {
            let doubt = "could hold the classes' upper ends, but is taken for their centres. If it is the ends, add \
                `upper` to its title.";
            self.warnings.push(format!(
                "{}: {} {doubt}",
                sheet.name,
                sheet.describe(sizes[0].1)
            ));
        }
        let took = format!(
            "Took {} as the {} of {} classes of {}, and {} as their amounts by {}.",
            sheet.describe_all(&sizes.iter().map(|size| size.1).collect::<Vec<_>>()),
            match sizes {
                [("from", _)] => "lower ends",
                [("to", _)] => "upper ends",
                [_] if first_two.first() == Some(&0.0) => "lower ends",
                [_] => "centres",
                _ => "ends",
            },
            extract.lines.len(),
            measure.plural(),
            sheet.describe(amount.1),
            if amount.0 == classes::BY_AREA {
                "area"
            } else {
                "number"
            }
        );
        extract.sentences.insert(0, took);
        Ok(extract)
    }

    /// The columns that tell of the edge, where `options` ask for it.
    fn edge_columns(
        &mut self,
        sheet: &Sheet,
        options: &SectionOptions,
    ) -> Result<Vec<(&'static str, usize)>> {
        let marks = edges::mark_column(sheet).map(|index| (EDGE, index));
        if options.field.is_some() {
            let missing = "the edge correction needs each grain's bounding box (such as BX, BY, Width and Height) \
                or centre (X and Y); export those, or leave out --field";
            return Ok(edges::place_columns(sheet)
                .ok_or_else(|| sheet.error(missing))?
                .into_iter()
                .chain(marks)
                .collect());
        }
        if let Some(share) = edges::share_on_edge(sheet).filter(|&share| share > MANY_ON_EDGE) {
            self.warnings.push(format!(
                "{}: {} of the grains touch the edge. {}, so the sizes come out too small. Give the field's size \
                 with --field (`field` in a spec) to correct for this.",
                sheet.name,
                percent(rounded(share, 2)),
                if options.exclude_edge { "Leaving them out loses mostly large ones" } else { "They are cut short" }
            ));
        }
        let missing = || {
            sheet
                .error("no column marks edge grains; leave out --exclude-edge, or exclude them in the imaging software")
        };
        Ok(options
            .exclude_edge
            .then(|| marks.ok_or_else(missing))
            .transpose()?
            .into_iter()
            .collect())
    }

    fn decide_grains(&mut self, sheet: &Sheet, options: &SectionOptions) -> Result<Extract> {
        let (index, measure) = self.size_column(sheet, options)?;
        let role = measure.name();
        let unit = length_unit(sheet, index, measure)?;
        let edge_columns = if measure == Measure::Intercept {
            Vec::new()
        } else {
            self.edge_columns(sheet, options)?
        };
        let phase = self.phase(sheet, options.phase.as_deref())?;
        let mut extract = Extract::scan(
            sheet,
            &[&[(role, index)], &edge_columns[..]].concat(),
            phase.as_ref(),
        )?;
        let scale = self.length_scale(sheet, unit, options, &mut extract.sentences)?;
        extract.taken(role).factor = if measure == Measure::Area {
            scale * scale
        } else {
            scale
        };
        for &(role, index) in edge_columns.iter().filter(|column| column.0 != EDGE) {
            let place_unit = sheet.unit(index)?;
            let is_like_sizes =
                place_unit.is_empty() || (metres(place_unit).is_none() && !is_pixels(place_unit));
            extract.taken(role).factor = if is_like_sizes {
                scale
            } else {
                self.length_scale(sheet, place_unit, options, &mut Vec::new())?
            };
        }
        if let Some((mark, line)) = extract
            .values(EDGE)
            .unwrap_or_default()
            .into_iter()
            .zip(&extract.lines)
            .find(|row| row.0 != 0.0 && row.0 != 1.0)
        {
            let column = sheet.describe(edge_columns[edge_columns.len() - 1].1);
            return Err(sheet.error_at(
                *line,
                format!("{column} is {mark}, but an edge mark must be 0 or 1"),
            ));
        } else if options.field.is_none() {
            extract.retain(EDGE, "of edge grains", |mark| mark == 0.0);
        }
        let before = extract.lines.len();
        extract.retain(role, "with a size of 0 or less", |size| size > 0.0);
        extract.omissions.lost += before - extract.lines.len();
        self.check_loss(sheet, &extract, options.column.is_some())?;
        if measure != Measure::Intercept {
            self.apply_limit(
                sheet,
                &mut extract,
                measure,
                options.limit(options.pixel_size),
            )?;
        }
        if let Some(field) = options.field.filter(|_| measure != Measure::Intercept) {
            let diameters: Vec<f64> = extract
                .require(role)?
                .into_iter()
                .map(|size| measure.diameter(size))
                .collect();
            let weights = edges::weights(&extract, &diameters, field, options.pixel_size)
                .map_err(|error| error.at(sheet.path))?;
            extract.sentences.push(format!(
                "Of these, {} touch the edge and are left out, while the others are weighted to make up for them.",
                weights.iter().filter(|&&weight| weight == 0.0).count()
            ));
        }
        if sheet.layout.may_be_volume {
            let doubt = "if its grains are from a 3D volume, these already are their true sizes and need no \
                unfolding. The estimates hold only for a single slice.";
            self.warnings.push(format!("{}: {doubt}", sheet.name));
        }
        let file_unit = &sheet.columns()[index].unit;
        let noun = if measure == Measure::Intercept {
            "intercept"
        } else {
            "grain"
        };
        let unit = if file_unit.is_empty() {
            String::new()
        } else {
            format!(" in {file_unit}")
        };
        extract.sentences.insert(
            0,
            format!(
                "Took {} as {}{unit}: {}.",
                sheet.describe(index),
                measure.plural(),
                extract.count(noun)
            ),
        );
        Ok(extract)
    }

    fn apply_limit(
        &mut self,
        sheet: &Sheet,
        extract: &mut Extract,
        measure: Measure,
        limit: f64,
    ) -> Result<()> {
        let diameters: Vec<f64> = extract
            .require(measure.name())?
            .into_iter()
            .map(|size| measure.diameter(size))
            .collect();
        let widest = diameters.iter().copied().fold(0.0, f64::max);
        if widest > 0.0 && widest < limit {
            let [limit, widest] =
                [given(limit), brief(widest)].map(|size| with_unit(&size, &self.units.length));
            return Err(sheet.error(format!(
                "the smallest diameter is {limit}, but the widest section has {widest}; lower it"
            )));
        }
        self.warnings
            .extend(stray_section(sheet, &diameters, &extract.lines));
        extract.retain(measure.name(), "below the smallest diameter", |size| {
            measure.diameter(size) >= limit
        });
        Ok(())
    }
}
