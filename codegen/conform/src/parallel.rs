//! Work on all cores, with results in the order of the jobs.

use sdlgen_front::limits::spawn_with_deep_stack;
use std::sync::atomic::{AtomicUsize, Ordering};

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

pub fn map<Job: Sync, Done: Send>(jobs: &[Job], work: impl Fn(&Job) -> Done + Sync) -> Vec<Done> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let mut done = Vec::new();
        loop {
            let position = next.fetch_add(1, Ordering::Relaxed);
            match jobs.get(position) {
                Some(job) => done.push((position, work(job))),
                None => return done,
            }
        }
    };
    let mut done = std::thread::scope(|scope| {
        let spawned = (1..cores()).map_while(|_| spawn_with_deep_stack(scope, worker).ok());
        let others = Vec::from_iter(spawned);
        let mut done = worker();
        for other in others {
            let joined = other.join();
            done.extend(joined.unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.sort_by_key(|(position, _)| *position);
    done.into_iter().map(|(_, result)| result).collect()
}
