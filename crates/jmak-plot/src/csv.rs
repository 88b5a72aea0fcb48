//! The numbers of a plot as CSV.

use jmak_base::number::push_exact;
use jmak_base::text::escape_csv;

use crate::plot::{Mark, Plot};

impl Plot {
    /// The plotted numbers, a row a point.
    pub fn csv(&self) -> String {
        let row = |text: &mut String, values: &[Option<f64>]| {
            for value in values {
                push_exact(text, *value);
                text.push(',');
            }
            text.pop();
            text.push('\n');
        };
        if let Some(heat) = &self.heat {
            let mut text = format!("{},{},{}\n", self.x.key, self.y.key, heat.colours.key);
            let cells = heat
                .xs
                .iter()
                .flat_map(|&x| heat.ys.iter().map(move |&y| (x, y)));
            cells
                .zip(&heat.values)
                .for_each(|((x, y), &value)| row(&mut text, &[Some(x), Some(y), Some(value)]));
            return text;
        }
        let has_ranges = self.series.iter().any(|series| !series.ranges.is_empty());
        let mut text = format!(
            "series,{},{}{}\n",
            self.x.key,
            self.y.key,
            if has_ranges { ",low,high" } else { "" }
        );
        for series in &self.series {
            let unnamed = if matches!(series.mark, Mark::Guide | Mark::Dimension) {
                "guide"
            } else {
                &self.y.key
            };
            let name = if series.label.is_empty() {
                unnamed.to_owned()
            } else {
                escape_csv(&series.label.text())
            };
            for (index, &[x, y]) in series
                .points
                .iter()
                .enumerate()
                .filter(|(_, point)| point.iter().all(|value| value.is_finite()))
            {
                let range = series.ranges.get(index);
                let values = [
                    Some(x),
                    Some(y),
                    range.map(|range| range[0]),
                    range.map(|range| range[1]),
                ];
                let category = self
                    .x
                    .categories
                    .get(x.round() as usize)
                    .map(|category| format!("{},", escape_csv(&category.text())));
                text.extend([&name, ",", category.as_deref().unwrap_or_default()]);
                row(
                    &mut text,
                    &values[usize::from(category.is_some())..if has_ranges { 4 } else { 2 }],
                );
            }
        }
        text
    }
}
