//! Deadlines and interruption.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Says when to stop: at a deadline, or when any clone is interrupted. The default has no deadline.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    deadline: Option<Instant>,
    interrupted: Arc<AtomicBool>,
    parent: Option<Arc<Stop>>,
}

impl Stop {
    /// Stops once `limit` has passed from now.
    pub fn after(limit: Duration) -> Self {
        Self { deadline: Instant::now().checked_add(limit), ..Self::default() }
    }

    /// Stops whenever this one does, but can also be interrupted alone.
    pub fn child(&self) -> Self {
        Self { deadline: self.deadline, interrupted: Arc::default(), parent: Some(Arc::new(self.clone())) }
    }

    /// A [`child`](Self::child) that also stops once `limit` has passed from now.
    pub fn within(&self, limit: Duration) -> Self {
        let deadline = self.deadline.into_iter().chain(Instant::now().checked_add(limit)).min();
        Self { deadline, ..self.child() }
    }

    /// Asks every holder of a clone or a child to stop. Safe to call from any thread.
    pub fn interrupt(&self) {
        self.interrupted.store(true, Ordering::Relaxed);
    }

    /// Whether [`interrupt`](Self::interrupt) was called here or on an ancestor.
    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed) || self.parent.as_deref().is_some_and(Self::is_interrupted)
    }

    /// Whether work should stop now.
    pub fn is_due(&self) -> bool {
        self.is_interrupted() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// The time until the deadline, if there is one.
    pub fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }
}
