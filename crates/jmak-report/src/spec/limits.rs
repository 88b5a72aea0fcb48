//! The limits past which input is refused at once. `docs/reference/limits.md` states them.

pub const SPEC_BYTES: u64 = 4 << 20;
/// Values in a spec once its aliases are expanded; 32 bytes of text count as one more.
pub const SPEC_NODES: usize = 500_000;
pub const SPEC_NESTING: usize = 100;
pub const SPECS_A_REPORT: usize = 200;
pub const REPORT_BYTES: u64 = 512 << 20;
pub const MICROGRAPHS: usize = 50;
pub const FIELDS: usize = 500;
pub const RUNS: usize = 200;
pub const SCHEDULE_STEPS: usize = 100;
pub const FRAMES: usize = 100;
pub const PANELS_A_SPEC: usize = 200;
pub const CURVES_A_PANEL: usize = 12;
pub const CHECKS_A_SPEC: usize = 500;
pub const VALUES_A_CHECK: usize = 100;
pub const POINTS: usize = 1_000_000;
pub const PROFILE_POINTS: usize = 1000;
pub const PATH_POINTS: usize = 200_000;
pub const TABLE_ROWS: usize = 1000;
pub const STEPS_A_FACTOR: usize = 100_000;
pub const SWEEP_RUNS: usize = 100_000_000;
pub const REPORT_RUNS: usize = 1_000_000;
pub const BOUNDED_RUNS: usize = 10_000;
/// Runs times (path points + 200), which is about the steps that a study on a cooling path takes.
pub const COOLING_WORK: usize = 50_000_000;
pub const LABEL_CHARACTERS: usize = 40;
