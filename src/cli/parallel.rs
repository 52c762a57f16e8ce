//! Does one job for many files on a few threads, and keeps the results in order.

use std::num::NonZero;
use std::sync::mpsc::sync_channel;
use std::thread;

use anyhow::Result;

use crate::stack::on_large_stack;

/// Each thread may hold a very large file, so there are only a few.
const MAX_THREADS: usize = 4;
const RESULTS_AHEAD: usize = 32;

/// Hands `take` the result for each item in turn. Each thread makes its own `worker`, since a worker
/// keeps caches.
pub(super) fn for_each<Item: Sync, Done: Send, Worker: FnMut(&Item) -> Done>(
    items: &[Item],
    worker: impl Fn() -> Worker + Sync,
    mut take: impl FnMut(&Item, Done) -> Result<()>,
) -> Result<()> {
    let threads = thread::available_parallelism().map_or(1, NonZero::get).min(MAX_THREADS);
    let worker = &worker;
    thread::scope(|scope| {
        let start = |first: usize| {
            let (sender, results) = sync_channel(RESULTS_AHEAD);
            let work = move || {
                let share = items.iter().skip(first).step_by(threads);
                share.map(worker()).try_for_each(|done| sender.send(done)).is_ok()
            };
            let _ = thread::Builder::new().spawn_scoped(scope, move || on_large_stack(work));
            results
        };
        let results: Vec<_> = (0..threads).map(start).collect();
        for (item, results) in items.iter().zip(results.iter().cycle()) {
            // The share of a thread that could not be started is done here.
            take(item, results.recv().unwrap_or_else(|_| worker()(item)))?;
        }
        Ok(())
    })
}
