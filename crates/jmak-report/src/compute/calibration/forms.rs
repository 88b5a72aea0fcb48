//! The names of the forms that a calibration tries.

use jmak_steel::calibration::Form;

pub fn key(form: Form) -> &'static str {
    match form {
        Form::Continuous => "continuous",
        Form::SaturatedSites => "sites",
        Form::Classical => "classical",
        Form::Boundaries => "boundaries",
        Form::BoundarySites => "boundary_sites",
    }
}

/// Its name within a sentence.
pub fn name(form: Form) -> &'static str {
    match form {
        Form::Continuous => "continuous nucleation",
        Form::SaturatedSites => "saturated sites",
        Form::Classical => "classical Avrami with Scheil's rule",
        Form::Boundaries => "nucleation on boundaries",
        Form::BoundarySites => "sites on boundaries",
    }
}

pub fn title(form: Form) -> String {
    let (first, rest) = name(form).split_at(1);
    first.to_uppercase() + rest
}
