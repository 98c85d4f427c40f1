//! How quickly the window answers a stroke and a Stop, what a frame costs, and whether edits leak.

fn main() {
    curlscope::internals::window_timings();
}
