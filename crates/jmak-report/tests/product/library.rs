//! The library gives what the command line gives.

use jmak_report::{Error, Report, Spec};
use rayon::prelude::*;

use crate::support::*;

#[test]
fn a_spec_changed_in_code_saves_and_reports_as_on_the_command_line() -> Result<(), Error> {
    let folder = Folder::with_examples();
    let spec = Spec::load(folder.path("rates-grid.yaml"))?
        .set("gamma", 0.25)?
        .with("study: {design: null, at: 20}")?
        .vary("p_eq", [0.3, 0.6])?;
    spec.save(folder.path("saved/spec.yaml"))?;
    spec.report()?.write(folder.path("library"))?;
    folder
        .run("report saved/spec.yaml --out command")
        .expect(0, &[]);
    assert!(
        ["figures", "data"]
            .iter()
            .all(|part| folder.files(&format!("library/{part}"))
                == folder.files(&format!("command/{part}")))
    );
    folder
        .run("diff library command")
        .expect(0, &["Nothing changed"]);
    folder.run("verify library").expect(0, &[]);
    assert_eq!(
        spec.sweep()?.to_csv(),
        folder.run("sweep saved/spec.yaml").output
    );
    assert_eq!(
        spec.solve([1, 10])?.to_csv(),
        folder.run("solve saved/spec.yaml --at 1,10").output
    );
    Ok(())
}

#[test]
fn a_saved_spec_takes_its_data_along() -> Result<(), Error> {
    let folder = Folder::with_examples();
    Spec::load(folder.path("measurements/fit.yaml"))?
        .set("beta1", 0.02)?
        .save(folder.path("elsewhere/fit.yaml"))?;
    assert_close(
        Report::load(folder.path("elsewhere"))?.estimate("p_eq")?,
        0.6,
        0.01,
    );
    Ok(())
}

#[test]
fn errors_are_sentences_that_list_the_choices() -> Result<(), Error> {
    let spec = Spec::default();
    assert_eq!(
        format!("{:?}", spec.set("gama", 1).unwrap_err()),
        "unknown parameter `gama`; did you mean `gamma`?"
    );
    assert!(
        spec.report()?
            .figure("x")
            .unwrap_err()
            .to_string()
            .contains("kinetics, sizes")
    );
    assert!(
        spec.plot("{plot: P, vari: 1}")
            .unwrap_err()
            .to_string()
            .contains("did you mean `vary`?")
    );
    assert!(spec.value("sigma", 0.1).unwrap_err().is_bad_input());
    Ok(())
}

#[test]
fn a_slider_has_a_frame_for_each_value_and_refuses_what_cannot_slide() -> Result<(), Error> {
    let spec = Spec::from_yaml("structure: {box: 20}")?;
    assert_eq!(
        format!("{:?}", spec.slider("micrograph", "t", [5, 10, 150])?),
        "[Slider: Grains in a plane section, in 3 frames from t = 5 to t = 150]"
    );
    assert!(
        format!("{:?}", spec.slider("volume", "alpha", [1e-4, 1e-2])?)
            .ends_with("from α = 0.0001 to α = 0.01]")
    );
    assert!(
        spec.slider("P", "t", [1, 2])
            .unwrap_err()
            .to_string()
            .contains("slide a parameter")
            && spec.slider("P", "gamma", 0..1000).is_err()
    );
    Ok(())
}

/// A writer holds a lock. If it waited for the thread pool meanwhile, its thread could take up another writer, and hang.
#[test]
fn reports_can_replace_each_other_from_the_threads_of_one_pool() -> Result<(), Error> {
    const WRITERS: usize = 24;
    const PATIENCE: std::time::Duration = std::time::Duration::from_secs(300);
    let folder = Folder::new();
    let out = folder.path("report");
    let report = Spec::default().report()?;
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        let written = (0..WRITERS)
            .into_par_iter()
            .filter(|_| report.write(&out).is_ok());
        sender.send(written.count())
    });
    assert_eq!(receiver.recv_timeout(PATIENCE), Ok(WRITERS));
    folder.run("verify report").expect(0, &["Verified:"]);
    Ok(())
}
