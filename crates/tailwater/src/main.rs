//! The `tailwater` command.

fn main() -> std::process::ExitCode {
    tailwater::command_line(std::env::args_os()).into()
}
