//! The library gives what the command line gives.

use std::time::Duration;

use jmak_report::{Error, Report, Spec};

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

/// A writer holds a lock. If it waited for the thread pool meanwhile, while the pool's threads wait for that lock, all
/// would hang.
#[test]
fn reports_can_replace_each_other_from_inside_and_outside_the_thread_pool() -> Result<(), Error> {
    const PATIENCE: Duration = Duration::from_secs(300);
    /// Time to queue for the lock. With too little the test only misses a fault, and never invents one.
    const QUEUEING: Duration = Duration::from_secs(1);
    let folder = Folder::new();
    let out = folder.path("report");
    let report = Spec::default().report()?;
    report.write(&out)?;
    let lock = std::fs::File::open(&out).inspect(|handle| drop(handle.lock()));
    let (sender, receiver) = std::sync::mpsc::channel();
    let write = move || sender.send(report.write(&out).is_ok()).unwrap();

    std::thread::spawn(write.clone());
    std::thread::sleep(QUEUEING);
    let in_pool = 4 * rayon::current_num_threads();
    for _ in 0..in_pool {
        rayon::spawn(write.clone());
    }
    std::thread::sleep(QUEUEING);
    drop(lock);
    for _ in 0..=in_pool {
        assert_eq!(receiver.recv_timeout(PATIENCE), Ok(true));
    }
    folder.run("verify report").expect(0, &["Verified:"]);
    Ok(())
}
