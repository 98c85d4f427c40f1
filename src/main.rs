//! The `curlscope` program.

fn main() -> std::process::ExitCode {
    curlscope::main()
}
