//! What `--json` prints.

use jmak_model::inference::SizeClass;
use jmak_model::internal::Misfit;
use serde_json::{Value as Json, json};

use crate::document::findings::{
    Analysed, Calibrated, CalibratedForm, Finding, Findings, Fitted, Grown, Specimen, Stage,
};

fn estimates(findings: &[Finding]) -> Json {
    let end = |own: &Finding, side: usize| own.interval.map(|ends| ends[side]);
    findings
        .iter()
        .map(|own| {
            (
                own.key,
                json!({"value": own.value, "low": end(own, 0), "high": end(own, 1)}),
            )
        })
        .collect()
}

pub fn specimen(own: &Specimen) -> Json {
    let class = |class: &SizeClass| json!({"from": class.range().0, "to": class.range().1, "density": class.density()});
    let goodness = own.goodness.as_ref().map(
        |(test, passed)| json!({"log_normal": passed, "p_value": test.p_value(), "largest_gap": test.largest_gap()}),
    );
    json!({
        "file": own.files[0],
        "time": own.time,
        "n": own.count,
        "unit": Some(&own.unit).filter(|unit| !unit.is_empty()),
        "min_diameter": own.limit,
        "estimates": estimates(&own.estimates),
        "goodness": goodness,
        "saltykov": own.classes.iter().map(class).collect::<Json>(),
        "fields": own.fields.iter().map(|(file, found)| json!({
            "file": file,
            "estimates": estimates(found),
        })).collect::<Json>(),
    })
}

fn run(own: &Analysed) -> Json {
    let by_percent = |of: fn(&Stage) -> Json| {
        own.stages
            .iter()
            .map(|stage| (stage.percent.to_string(), of(stage)))
            .collect::<Json>()
    };
    let (reached, [parent, product]) = (by_percent(|stage| json!(stage.at)), own.lines);
    let mut found = match own.hold {
        Some(hold) => {
            json!({
                "file": own.file,
                "kind": "hold",
                "hold_temperature": hold.temperature,
                "hold_start": hold.start,
                "times": reached,
            })
        }
        None => {
            json!({"file": own.file, "kind": "cooling", "cooling_rate": own.cooling_rate, "temperatures": reached})
        }
    };
    found["ranges"] = by_percent(|stage| json!(stage.range));
    found["lines"] = json!({"parent": parent, "product": product});
    found["scaled"] = own.is_scaled.into();
    found
}

pub fn runs(findings: &Findings) -> Json {
    json!({"runs": findings.runs.iter().map(run).collect::<Json>()})
}

fn with_sections(mut found: Json, findings: &Findings) -> Json {
    found["sections"] = findings.specimens.iter().map(specimen).collect();
    found
}

pub fn fit(own: &Fitted, findings: &Findings) -> Json {
    let avrami = own
        .avrami
        .map(|fit| json!({"tau": fit.tau(), "n": fit.exponent(), "plateau": fit.plateau(), "rmse": fit.rmse()}));
    let forms: Json = own
        .forms
        .iter()
        .map(|form| {
            (
                form.key,
                json!({"rmse": form.rmse, "estimates": estimates(&form.estimates)}),
            )
        })
        .collect();
    let found = json!({
        "n": own.points,
        "rmse": own.rmse,
        "estimates": estimates(&own.estimates),
        "undetermined": own.undetermined,
        "avrami": avrami,
        "forms": forms,
        "better_form": own.better_form,
    });
    with_sections(found, findings)
}

fn misfit(own: Misfit) -> Json {
    json!({"rmse": own.rmse, "temperature_50": own.half_temperature, "volume_ratio": own.volume_ratio})
}

pub fn calibration(own: &Calibrated, findings: &Findings) -> Json {
    let form = |own: &CalibratedForm| {
        json!({
            "form": own.key,
            "curved": own.is_curved,
            "exponent": own.exponent,
            "fitted": own.fitted.map(misfit),
            "left_out": own.left_out.map(misfit),
        })
    };
    let mut runs = runs(findings)["runs"].take();
    for (run, (fitted, left_out)) in runs.as_array_mut().into_iter().flatten().zip(&own.runs) {
        (run["fitted"], run["left_out"]) = (misfit(*fitted), json!(left_out.map(misfit)));
    }
    let found = json!({
        "left_out": own.chosen.left_out.map(misfit),
        "rmse": own.chosen.fitted.map(|all| all.rmse),
        "form": own.chosen.key,
        "estimates": estimates(&own.estimates),
        "undetermined": own.undetermined,
        "sizes": own.has_sizes,
        "ae3": own.ae3,
        "above": own.above,
        "reference_temperature": own.reference,
        "forms": own.forms.iter().map(form).collect::<Json>(),
        "runs": runs,
    });
    with_sections(found, findings)
}

pub fn structure(own: &Grown) -> Json {
    json!({
        "at": own.time,
        "box": own.side,
        "voxels": own.voxels,
        "seed": own.seed,
        "n": own.grains,
        "min_diameter": own.smallest,
        "estimates": estimates(&own.estimates),
        "model": own.modelled.iter().copied().collect::<Json>(),
    })
}
