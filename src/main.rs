use std::process::ExitCode;

fn main() -> ExitCode {
    heaplive::run()
}
