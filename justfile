set positional-arguments

jmak := "cargo run --quiet --release --locked --"

# List the recipes.
default:
    @just --list --unsorted

# Build the paper's report, or that of SPEC, and print its path. Further arguments go to `jmak report`.
report spec="reports/paper" *flags: build
    @{{ jmak }} report "$@"

# Run the tests.
test:
    cargo test --workspace --locked

# Install what is missing, and open the notebooks in JupyterLab.
notebook *flags:
    @python3 notebooks/tools/environment.py lab "$@"

# Execute the notebooks with the real kernel, and fail on any fault.
notebooks-check *notebooks:
    @python3 notebooks/tools/environment.py check "$@"

# Execute the notebooks, and save their outputs.
notebooks-refresh *notebooks:
    @python3 notebooks/tools/environment.py refresh "$@"

# Time a notebook's first figure, cold and warm, and a changed cell.
notebooks-time:
    @python3 notebooks/tools/environment.py time

# Time jmak beside SciPy and the ivp crate, and print the ratios.
bench *measurements: build
    @"$(.ci/python-env)/python" crates/jmak-report/benches/bench.py "$@"

# Regenerate the README's picture and the synthetic measurements.
assets: build
    {{ jmak }} report reports/paper --out out/paper
    cp out/paper/figures/volume-studies-rho-star.svg docs/volumes.svg
    cargo run --quiet --release --locked --example synthesise reports/measurements

# Everything that CI runs.
ci:
    .ci/run

[private]
build:
    @cargo build --release --locked
