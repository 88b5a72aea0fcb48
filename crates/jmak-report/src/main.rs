//! The `jmak` command.

fn main() -> std::process::ExitCode {
    jmak_report::run_command_line()
}
