//! The bounds on input, set far above real models.

use std::cell::Cell;
use std::thread::{Scope, ScopedJoinHandle};

/// The size of one file.
pub const FILE_BYTES: u64 = 16 << 20;
/// How deep anything nests, chains of operators included.
pub const NESTING: usize = 256;
/// The size of a value or of a machine.
pub const MACHINE_BYTES: u64 = 16 << 20;
/// The capacity of a string on the heap. One in place is past the size limit before it has that.
pub const HEAP_ITEMS: usize = 1 << 24;
/// The number of actions, rules and sorts that a model expands to.
pub const EXPANSION: usize = 2_000_000;
/// The steps that a system may take for one outside input.
pub const FUEL: u32 = 1_000_000;
/// How deep procedures may be allowed to recurse.
pub const RECURSION: u32 = 1024;

thread_local! {
    static HAS_DEEP_STACK: Cell<bool> = const { Cell::new(false) };
}

/// A thread whose stack holds the deepest input within the limits, in a debug build too.
pub fn spawn_with_deep_stack<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> std::io::Result<ScopedJoinHandle<'scope, T>> {
    let thread = std::thread::Builder::new().stack_size(192 << 20);
    thread.spawn_scoped(scope, || {
        HAS_DEEP_STACK.set(true);
        work()
    })
}

/// Runs `work` on such a thread.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if HAS_DEEP_STACK.get() {
        return work();
    }
    let mut work = Some(work);
    let finished = std::thread::scope(|scope| {
        let thread = spawn_with_deep_stack(scope, || work.take().map(|work| work())).ok()?;
        thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    match (finished, work) {
        (Some(result), _) => result,
        // No thread could be spawned. The current stack is enough for all but extreme models.
        (None, Some(work)) => work(),
        (None, None) => unreachable!("work that was taken has a result"),
    }
}
