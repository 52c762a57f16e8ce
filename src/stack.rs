//! Room for recursion. Nesting is limited, so one large stack is enough for every stage.

use std::cell::Cell;
use std::thread;

/// The size of the large stack. It is only address space: pages are committed as they are touched.
const STACK_BYTES: usize = 256 << 20;

/// A limit on recursion: `usual`, or in a browser `in_browser`, whose stack cannot be made larger.
pub(crate) const fn depth_limit(usual: usize, in_browser: usize) -> usize {
    if cfg!(target_family = "wasm") { in_browser } else { usual }
}

thread_local! {
    static IS_LARGE: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` on a stack that holds the most deeply nested program, in a debug build too.
pub(crate) fn on_large_stack<T: Send>(mut work: impl FnMut() -> T + Send) -> T {
    if IS_LARGE.get() || cfg!(target_family = "wasm") {
        return work();
    }
    let finished = thread::scope(|scope| {
        let builder = thread::Builder::new().name("whilst".into()).stack_size(STACK_BYTES);
        let spawned = builder.spawn_scoped(scope, || {
            IS_LARGE.set(true);
            work()
        });
        spawned.map(|worker| worker.join())
    });
    match finished {
        Ok(Ok(result)) => result,
        Ok(Err(panic)) => std::panic::resume_unwind(panic),
        // With no thread to be had, the caller's stack still serves every ordinary program.
        Err(_) => work(),
    }
}
