//! The bounds on input, set far above real models.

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

/// Runs `work` with a stack that holds the deepest input within the limits, in a debug build too.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut work = Some(work);
    let finished = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(192 << 20);
        let thread = thread
            .spawn_scoped(scope, || work.take().map(|work| work()))
            .ok()?;
        thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    match (finished, work) {
        (Some(result), _) => result,
        // The system has no thread to give. This one serves all but extreme models.
        (None, Some(work)) => work(),
        (None, None) => unreachable!("work that was taken has a result"),
    }
}
