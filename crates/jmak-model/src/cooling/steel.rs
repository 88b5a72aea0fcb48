//! The equilibrium of a low-alloy steel, from its composition.

use crate::error::{Error, Result, require, shown};

/// An element's effect in °C per mass %, and the content up to which the formulas were fitted.
struct Element {
    symbol: &'static str,
    on_ae3: f64,
    on_bainite: f64,
    highest: f64,
}

const fn element(symbol: &'static str, on_ae3: f64, on_bainite: f64, highest: f64) -> Element {
    Element {
        symbol,
        on_ae3,
        on_bainite,
        highest,
    }
}

/// Ae3 by Andrews (1965), with the signs that Leslie quotes, and the bainite start by Li and others (1998). Only the
/// limit for carbon is Andrews's; the others are ours, for what counts as a low-alloy steel.
const ELEMENTS: [Element; 25] = [
    element("C", 0.0, -58.0, 0.6),
    element("Mn", -30.0, -35.0, 3.0),
    element("Si", 44.7, 0.0, 2.0),
    element("Ni", -15.2, -15.0, 5.0),
    element("Cr", -11.0, -34.0, 3.0),
    element("Mo", 31.5, -41.0, 1.0),
    element("Cu", -20.0, 0.0, 1.0),
    element("V", 104.0, 0.0, 0.5),
    element("W", 13.1, 0.0, 2.0),
    element("P", 700.0, 0.0, 0.05),
    element("Al", 400.0, 0.0, 0.1),
    element("As", 120.0, 0.0, 0.1),
    element("Ti", 400.0, 0.0, 0.1),
    element("Nb", 0.0, 0.0, 0.1),
    element("S", 0.0, 0.0, 0.1),
    element("N", 0.0, 0.0, 0.03),
    element("B", 0.0, 0.0, 0.005),
    element("Co", 0.0, 0.0, 0.2),
    element("Sn", 0.0, 0.0, 0.1),
    element("Sb", 0.0, 0.0, 0.1),
    element("Pb", 0.0, 0.0, 0.4),
    element("Zr", 0.0, 0.0, 0.1),
    element("Ca", 0.0, 0.0, 0.02),
    element("O", 0.0, 0.0, 0.05),
    element("Fe", 0.0, 0.0, 100.0),
];
/// The carbon in ferrite, in mass %.
const FERRITE_CARBON: f64 = 0.02;
/// The fall of Ae3 with √C.
const CARBON_SLOPE: f64 = 203.0;
/// A given Ae3 that is further than this from the formula's is doubted.
const AE3_DOUBT: f64 = 100.0;
/// How far P_eq may lie from the straight lines between a table's rows.
const TABLE_TOLERANCE: f64 = 5e-4;

/// A steel's composition in mass %. Its temperatures are in °C.
///
/// ```
/// let steel = jmak_model::internal::Steel::new(&[("C", 0.16), ("Mn", 1.0)])?;
/// assert!((steel.ae3() - 798.8).abs() < 1e-9);
/// assert_eq!(steel.p_eq(800.0), 0.0);
/// # Ok::<(), jmak_model::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Steel {
    contents: [f64; ELEMENTS.len()],
    given_ae3: Option<f64>,
}

impl Steel {
    /// The symbols of the elements that a composition may have. Those from Nb on play no part in the formulas.
    pub fn elements() -> Vec<&'static str> {
        ELEMENTS.iter().map(|element| element.symbol).collect()
    }

    /// A steel with these `contents`, of which carbon must be one.
    pub fn new(contents: &[(&str, f64)]) -> Result<Self> {
        let mut steel = Self {
            contents: [0.0; ELEMENTS.len()],
            given_ae3: None,
        };
        for (row, &(symbol, content)) in contents.iter().enumerate() {
            let place = ELEMENTS.iter().position(|element| element.symbol == symbol);
            let place = place.ok_or_else(|| {
                Error::Unsuitable(format!(
                    "unknown element; use {}",
                    Self::elements().join(", ")
                ))
                .in_row(row)
            })?;
            let most = if place == 0 {
                2.0
            } else {
                ELEMENTS[place].highest.max(30.0)
            };
            let checked = require(
                ELEMENTS[place].symbol,
                content,
                (0.0..=most).contains(&content),
                format_args!("a mass % from 0 to {most}"),
            );
            steel.contents[place] = checked.map_err(|error| error.in_row(row))?;
        }
        require(
            "C",
            steel.contents[0],
            steel.contents[0] > 0.0,
            "above 0; give the carbon content in mass %",
        )?;
        Ok(steel)
    }

    /// This steel with a known Ae3 in place of the formula's.
    pub fn with_ae3(self, ae3: f64) -> Result<Self> {
        Ok(Self {
            given_ae3: Some(require(
                "ae3",
                ae3,
                (400.0..=1100.0).contains(&ae3),
                "from 400 to 1100 °C",
            )?),
            ..self
        })
    }

    /// The elements that it has, with their contents.
    pub fn contents(&self) -> impl Iterator<Item = (&'static str, f64)> {
        ELEMENTS
            .iter()
            .zip(self.contents)
            .map(|(element, content)| (element.symbol, content))
            .filter(|entry| entry.1 > 0.0)
    }

    fn sum(&self, effect: fn(&Element) -> f64) -> f64 {
        ELEMENTS
            .iter()
            .zip(self.contents)
            .map(|(element, content)| effect(element) * content)
            .sum()
    }

    /// The temperature below which ferrite is stable.
    pub fn ae3(&self) -> f64 {
        self.given_ae3.unwrap_or_else(|| self.ae3_of_composition())
    }

    fn ae3_of_composition(&self) -> f64 {
        910.0 - CARBON_SLOPE * self.contents[0].sqrt() + self.sum(|element| element.on_ae3)
    }

    /// The temperature at which bainite starts to form.
    pub fn bainite_start(&self) -> f64 {
        637.0 + self.sum(|element| element.on_bainite)
    }

    /// P_eq by the paper's carbon balance, with the austenite's content from the formula for Ae3 solved for carbon.
    pub fn p_eq(&self, temperature: f64) -> f64 {
        let (carbon, undercooling) = (self.contents[0], self.ae3() - temperature);
        let austenite = (carbon.sqrt() + undercooling / CARBON_SLOPE).powi(2);
        // Ferrite cannot hold more carbon than the steel has, so in a very lean one it holds half.
        let ferrite = if carbon > FERRITE_CARBON {
            FERRITE_CARBON
        } else {
            0.5 * carbon
        };
        if undercooling > 0.0 {
            (austenite - carbon) / (austenite - ferrite)
        } else {
            0.0
        }
    }

    /// Sentences on what lies outside the range of the formulas.
    pub fn cautions(&self) -> Vec<String> {
        let rich = ELEMENTS.iter().zip(self.contents).filter(|(element, content)| *content > element.highest).map(
            |(element, content)| {
                let remedy = if self.given_ae3.is_none() { " Give a measured or calculated `ae3`." } else { "" };
                format!(
                    "{} = {}% is beyond the range of the formulas for Ae3 and the bainite start, which ends at \
                     {}%.{remedy}",
                    element.symbol,
                    shown(content),
                    element.highest
                )
            },
        );
        let lean = "The steel has no more carbon than the 0.02% of ferrite, which is beyond the range of the \
            formula for P_eq. The ferrite is taken to hold half of it.";
        let far = ((self.ae3() - self.ae3_of_composition()).abs() > AE3_DOUBT).then(|| {
            format!(
                "Ae3 is given as {} °C, but the composition gives {} °C. Check that it is in °C, and not in kelvin.",
                shown(self.ae3()),
                shown(self.ae3_of_composition().round())
            )
        });
        rich.chain((self.contents[0] <= FERRITE_CARBON).then(|| lean.to_owned()))
            .chain(far)
            .collect()
    }

    /// Ascending temperatures from `lowest` to Ae3, at most 10 K apart, between which P_eq is nearly straight.
    pub fn table_temperatures(&self, lowest: f64) -> Vec<f64> {
        let mut found = vec![self.ae3()];
        while let Some(&high) = found.last().filter(|&&high| high > lowest.max(-273.0)) {
            let is_straight = |low: &f64| {
                (self.p_eq(0.5 * (low + high)) - 0.5 * (self.p_eq(*low) + self.p_eq(high))).abs()
                    < TABLE_TOLERANCE
            };
            let mut candidates = [10.0, 5.0, 2.0, 1.0, 0.5, 0.25]
                .into_iter()
                .map(|step: f64| ((high / step - 1e-9).ceil() - 1.0) * step);
            found.push(
                candidates
                    .find(is_straight)
                    .unwrap_or(high - 0.125)
                    .max(lowest),
            );
        }
        found.reverse();
        found
    }
}
