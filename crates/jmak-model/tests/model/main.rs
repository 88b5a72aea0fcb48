//! The model against mathematics and independent implementations. Each test says which.

mod boundaries;
mod cooling;
mod coverage;

mod distributions;
mod fitting;
mod kinetics;
mod plain_cooling;
mod reference;
mod sites;
mod specimen;
mod support;
mod unfolding;
