//! The `whilst` command.

fn main() -> std::process::ExitCode {
    whilst::main()
}
