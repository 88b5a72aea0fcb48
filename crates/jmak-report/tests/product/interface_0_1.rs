//! Everything that release 0.1.0 made public, used as a caller would. If this stops compiling or passing, a promise is
//! broken: mend the code, not the test.

use jmak_model::inference::{Avrami, Estimate, Fit, Flag, Goodness, SizeClass, Unfolding};
use jmak_model::{
    Cooling, Distribution, Model, Parameter, Parameters, Profile, RateTable, Setup, Specimen, State,
};
use jmak_report::{Checks, Displayed, Figure, Report, Spec, Table};

use crate::support::*;

fn is_shared<T: Clone + Send + Sync + std::fmt::Debug + 'static>(value: T) -> T {
    value
}

#[test]
fn the_model() -> jmak_model::Result<()> {
    use Parameter::*;
    assert_eq!(
        Parameter::ALL,
        [RhoStar, PEq, Alpha, Gamma, Beta0, Beta1, T0, Sigma0]
    );
    assert_eq!(
        (Parameter::from_key(Gamma.key()), Gamma.check(0.2)?),
        (Some(Gamma), 0.2)
    );
    let parameters: Parameters =
        Parameters::default().with(PEq, jmak_model::equilibrium_fraction(0.2, 0.35, 0.02)?)?;
    let setup = is_shared(Setup::new(parameters).with_parameters(Parameters::default()));
    assert!(
        setup.profile().is_none()
            && setup.cooling().is_none()
            && setup.specimen().is_none()
            && setup.parameters() != parameters
    );
    assert!(setup.check_time(1.0).is_ok() && setup.distribution_start() == Some(0.3387));
    assert!(matches!(
        setup.check_distribution_time(0.1),
        Err(jmak_model::Error::BeforeIncubation {
            time: 0.1,
            start: Some(_),
            ..
        })
    ));
    assert!(matches!(
        is_shared(Gamma.check(2.0)),
        Err(jmak_model::Error::OutOfRange {
            name: "gamma",
            value: 2.0,
            expected: _,
            ..
        })
    ));
    assert!(matches!(
        RateTable::new(&[[1.0, -1.0, 1.0, 0.5]]),
        Err(jmak_model::Error::InRow {
            row: 0,
            cause: _,
            ..
        })
    ));
    assert!(matches!(
        RateTable::new(&[]),
        Err(jmak_model::Error::Unsuitable { .. } | jmak_model::Error::NoConvergence { .. })
    ));

    let model: Model = is_shared(setup.solve_like(&setup.solve()?)?);
    let state: State = is_shared(model.state(150.0)?);
    assert_close(
        state.mean_volume(),
        state.fraction() / state.grains(),
        1e-12,
    );
    assert!(
        [
            state.drift(),
            state.growth_rate(),
            state.spread(),
            state.sigma(),
            Some(state.fraction_rate()),
            model.time_to(0.5)?
        ]
        .iter()
        .all(Option::is_some)
    );
    assert_close(model.area_fraction(150.0)?, model.equilibrium(150.0)?, 1e-5);
    assert!(
        model.largest_volume(150.0)? > 0.0
            && model.sections_per_area(150.0)? > 0.0
            && model.setup().parameters().get(Alpha) == 0.001
    );
    assert!(
        jmak_model::classical_fraction(0.001, 1.0, 1.0)? > 0.0
            && jmak_model::centre_band(0.5, 0.2, 1.0, 0.2)?.1 > 0.0
    );

    let volumes: Distribution = is_shared(model.volumes(150.0)?);
    assert_close(
        volumes.cdf(20.0) + volumes.tail(20.0),
        model.unbounded_volumes(150.0)?.mass(),
        1e-12,
    );
    assert_close(
        volumes.expectation(|volume| volume),
        volumes.moment(1.0),
        1e-6,
    );
    assert!(
        volumes.mode() < volumes.quantile(0.5)?
            && volumes.density(volumes.mean()) > 0.0
            && volumes.log_skewness().abs() < 1e-6
    );
    assert_close(
        Distribution::log_normal(0.0, 0.3)?
            .radii()?
            .cut_off(1.0)?
            .sections()?
            .mass(),
        1.0,
        1e-6,
    );

    let table = is_shared(RateTable::new(&[
        [800.0, 1e-4, 1.0, 0.0],
        [600.0, 1e-2, 0.5, 0.8],
    ])?);
    let rows: Vec<[f64; 4]> = table.rows();
    assert!(table.parameters_at(rows[0][0], parameters)?.is_some());
    let cooling = is_shared(Cooling::new(
        &[[0.0, 800.0], [100.0, 600.0]],
        table.clone(),
    )?);
    assert_eq!(
        (
            cooling.path().len(),
            cooling.table(),
            cooling.span(),
            cooling.temperature(50.0)?,
            cooling.onset()
        ),
        (2, &table, (0.0, 100.0), 700.0, Some(0.0))
    );
    let specimen = Specimen::new(1e3)?.bounded();
    assert!(specimen.is_bounded() && specimen.volume() == 1e3);
    let profiles = [
        Profile::compact(0.1, 0.5)?.rescaled(),
        Profile::tabulated(&[[1.0, 0.0], [2.0, 1.0], [3.0, 0.0]])?,
    ];
    profiles.into_iter().try_for_each(|profile| {
        setup
            .clone()
            .with_profile(is_shared(profile))
            .with_cooling(cooling.clone())
            .with_specimen(specimen)
            .solve()
            .map(drop)
    })
}

#[test]
fn inference() -> jmak_model::Result<()> {
    let model = Setup::default().solve()?;
    let sections = model.volumes(150.0)?.radii()?.sections()?;
    let diameters: Vec<f64> = (0..300)
        .map(|rank| 2.0 * sections.quantile((f64::from(rank) + 0.5) / 300.0).unwrap())
        .collect();
    let unfolded = is_shared(Unfolding::new(diameters, 0.0)?);
    let estimates: [Estimate; 6] = [
        unfolded.median_diameter(),
        unfolded.mean_diameter(),
        unfolded.diameter_quantile(0.1)?,
        unfolded.log_sd(),
        unfolded.mean_volume(),
        unfolded.astm_number(1e-3),
    ];
    assert!(
        estimates
            .iter()
            .all(|own| own.low() < own.value() && own.value() < own.high())
    );
    let goodness: Goodness = unfolded.goodness();
    let classes: Vec<SizeClass> = unfolded.saltykov(8)?;
    assert!(
        goodness.p_value() > 0.5
            && goodness.largest_gap() < 0.01
            && classes[5].density() > 0.0
            && classes[0].range().0 == unfolded.limit()
    );
    assert!(
        unfolded.sections().len() == 300
            && unfolded.fitted_sections().mean() < unfolded.fitted_spheres()?.mean()
    );

    let curve: Vec<[f64; 2]> = (1..100)
        .map(f64::from)
        .map(|time| [time, model.state(time).unwrap().fraction()])
        .collect();
    let fit = is_shared(Fit::new(
        Parameters::default(),
        &Parameter::ALL[..4],
        &curve,
        &[(150.0, unfolded)],
    )?);
    assert_close(fit.rate().map(|rate| rate.value()), 0.001, 1e-4);
    assert_close(
        fit.estimate(Parameter::Gamma).map(|gamma| gamma.value()),
        fit.parameters().get(Parameter::Gamma),
        1e-12,
    );
    let avrami: Avrami = fit.avrami().unwrap();
    assert!(
        avrami.fraction(avrami.tau()) < avrami.plateau()
            && avrami.exponent() > 1.0
            && Some(avrami.rmse()) > fit.rmse()
            && fit.widening().is_some()
    );
    let is_old = |flag: &Flag| {
        matches!(
            flag,
            Flag::Inseparable(_)
                | Flag::Undetermined(_)
                | Flag::AtBound(_)
                | Flag::NotLevelledOff(_)
                | Flag::FewPoints(_)
                | Flag::PoorFit(_)
                | Flag::SectionsDisagree(_)
        )
    };
    assert!(
        fit.flags()
            .iter()
            .all(|flag| is_old(flag) && !flag.to_string().is_empty())
    );
    Ok(())
}

#[test]
fn the_library() -> Result<(), Box<dyn std::error::Error>> {
    let folder = Folder::with_examples();
    let spec: Spec = is_shared(
        Spec::from_yaml("title: Old")?
            .set("alpha", 0.005)?
            .with("checks: [{quantity: P, at: 150, below: 1}]")?
            .vary("gamma", [0.25, 0.5])?,
    );
    spec.save(folder.path("saved.yaml"))?;
    assert_eq!(
        Spec::load(folder.path("saved.yaml"))?.to_yaml(),
        spec.to_yaml()
    );
    let tables: [Table; 3] = [
        spec.solve([150])?,
        spec.density("section", 150, [1.0])?,
        is_shared(spec.sweep()?),
    ];
    assert_eq!(tables[0].column("P")?, [Some(spec.value("P", 150)?)]);
    assert!(tables[1].to_csv().starts_with("x,density\n") && tables[2].column("t90")?.len() == 2);
    let figure: Figure = is_shared(Spec::default().plot("volume")?);
    figure.save(folder.path("figure.svg"))?;

    let report: Report = is_shared(spec.report()?);
    let checks: Checks = is_shared(report.checks());
    assert!(
        checks.passed()
            && report.warnings().is_empty()
            && report.to_html()?.contains("<svg")
            && report.write(folder.path("report"))?.exists()
    );
    assert_eq!(report.table("outcome")?.column("Lowest")?.len(), 6);
    assert_eq!(
        Report::new(&Spec::load_all(folder.path("paper"))?)?
            .to_html()?
            .len(),
        Report::load(folder.path("paper"))?.to_html()?.len()
    );
    let fitted = jmak_report::fit(folder.path("measurements/synthetic-dilatometer.csv"))?;
    assert_close(
        fitted.fitted()?.value("equilibrium", 1)?,
        fitted.estimate("p_eq")?,
        1e-6,
    );
    assert!(
        jmak_report::unfold(folder.path("measurements/synthetic-grains.csv"))?
            .estimate("median_diameter")?
            > 10.0
    );
    let error: jmak_report::Error = is_shared(report.figure("none").unwrap_err());
    assert!(
        error.is_bad_input() && error == error.clone() && report.figure("study-volume").is_ok()
    );

    let displays: [&dyn Fn(); 5] = [
        &|| spec.evcxr_display(),
        &|| figure.evcxr_display(),
        &|| tables[0].evcxr_display(),
        &|| checks.evcxr_display(),
        &|| report.evcxr_display(),
    ];
    displays.iter().for_each(|display| display());
    let _: [&dyn Displayed; 4] = [
        &spec.plot("P"),
        &spec.report(),
        &spec.solve([1]),
        &spec.set("gamma", 0),
    ];
    let _: fn() -> std::process::ExitCode = jmak_report::run_command_line;
    Ok(())
}

#[test]
fn the_commands_with_their_flags_columns_and_keys() {
    let folder = Folder::with_examples();
    folder.write(
        "grains.csv",
        folder
            .read("measurements/synthetic-grains.csv")
            .replace("\n", ",1,0\n")
            .replacen("(µm²),1,0", "(µm²),Phase,Edge", 1),
    );
    let unfold = "unfold grains.csv --column 2 --measure area --min-diameter 5 --exclude-edge --phase 1 \
        --length-unit µm --classes 8 --decimal point --json --out a --format svg";
    let fit = "fit measurements/synthetic-dilatometer.csv --time-column 1 --column 2 --percent false --time-unit s \
        --set gamma=0.6 --save fitted.yaml --json --out b --templates look";
    let cases: [(&str, &[&str]); 15] = [
        ("init look --templates", &["blocks.html"]),
        ("init new --paper", &["0-overview.yaml"]),
        ("check new", &[]),
        (
            "solve cooling.yaml --at 1,10 --set gamma=0.4",
            &["t,P,N,g,u,b,sigma,temperature\n"],
        ),
        (
            "solve bounded-specimen/2-small-specimen.yaml --at 10",
            &["t,P,N,g,u,b,sigma,mass,nu_max,tail\n"],
        ),
        (
            "density --at 150 --of section --points 1,2 --r-max 3",
            &["x,density\n"],
        ),
        (
            "sweep rates-grid.yaml --set gamma=0.4",
            &["rho_star,p_eq,alpha,gamma,beta0,beta1,t0,sigma0,P,N,g,sigma,t50,t90,status"],
        ),
        (
            unfold,
            &[
                "\"file\"",
                "\"time\"",
                "\"n\": 800",
                "\"unit\"",
                "\"d10\"",
                "\"d90\"",
                "\"mean_diameter\"",
                "\"astm_number\"",
                "\"log_normal\"",
                "\"p_value\"",
                "\"largest_gap\"",
                "\"saltykov\"",
                "\"density\"",
                "\"notes\"",
                "\"warnings\"",
            ],
        ),
        (
            fit,
            &[
                "\"n\": 301",
                "\"rmse\"",
                "\"rate\"",
                "\"low\"",
                "\"high\"",
                "\"undetermined\"",
                "\"tau\"",
                "\"plateau\"",
                "\"sections\"",
            ],
        ),
        ("report fitted.yaml --out c", &["index.html"]),
        ("verify c/index.html --extract d", &["Verified"]),
        ("diff c c --out e", &["Nothing changed."]),
        ("schema", &["\"min_diameter\""]),
        ("completions bash", &["--sheet", "--watch"]),
        ("--version", &["jmak 0."]),
    ];
    for (line, parts) in cases {
        folder.run(line).expect(0, parts);
    }
}
