use std::process::ExitCode;

/// The analyses make many small, short-lived blocks, which cost a quarter of the time with glibc's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    heaplive::run()
}
