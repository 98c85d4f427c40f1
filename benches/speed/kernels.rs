//! The kernels that `hx` spends its time in, beside the rate at which memory streams.

use std::time::{Duration, Instant};

use crate::problems::cube;

/// Spent on each kernel. Its best lap counts.
const TIME: Duration = Duration::from_secs(1);

pub fn print() {
    for threads in [1, 2] {
        println!(
            "{:<36}{:>9}{:>8}{:>10}",
            format!("Cube, n = 32, threads = {threads}"),
            "ms",
            "GB/s",
            "serial, %"
        );
        curlscope::internals::kernels(&cube(32), threads, &mut |name, bytes, kernel| {
            let (start, mut best) = (Instant::now(), f64::INFINITY);
            let busy_before = busy_seconds();
            while start.elapsed() < TIME {
                let lap = Instant::now();
                kernel();
                best = best.min(lap.elapsed().as_secs_f64());
            }
            // While one of two cores is idle, the other does work that could not be shared.
            let busy = busy_seconds()
                .zip(busy_before)
                .map(|(after, before)| after - before);
            let serial = busy.filter(|_| threads == 2).map_or(String::new(), |busy| {
                format!(
                    "{:.1}",
                    100.0 * (2.0 * start.elapsed().as_secs_f64() - busy) / busy
                )
            });
            let rate = bytes.map_or(String::new(), |bytes| {
                format!("{:.1}", 1e-9 * bytes as f64 / best)
            });
            println!("{name:<36}{:>9.2}{rate:>8}{serial:>10}", 1e3 * best);
        });
    }
}

/// The processor time of all threads so far, where Linux tells it.
fn busy_seconds() -> Option<f64> {
    let of_thread = |thread: std::fs::DirEntry| -> Option<f64> {
        let counts = std::fs::read_to_string(thread.path().join("schedstat")).ok()?;
        counts.split(' ').next()?.parse().ok()
    };
    let threads = std::fs::read_dir("/proc/self/task").ok()?.flatten();
    Some(1e-9 * threads.filter_map(of_thread).sum::<f64>())
}
