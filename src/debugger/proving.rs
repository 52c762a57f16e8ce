//! A proof that works in the background, so that the screen stays responsive.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use crate::host::{self, Instant};
use crate::proving::ProofResult;

/// How long one slice of the job waits for the result.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// A proof under way. Dropping it cancels the proof and ends the solver.
pub(super) struct BackgroundProof {
    pub result: Receiver<ProofResult>,
    pub is_cancelled: Arc<AtomicBool>,
    pub started: Instant,
}

impl BackgroundProof {
    pub fn wait(&self) -> Result<Option<ProofResult>, String> {
        match host::wait_for(&self.result, POLL_INTERVAL) {
            Ok(proof) => Ok(Some(proof)),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => Err("the proof came to nothing".to_owned()),
        }
    }
}

impl Drop for BackgroundProof {
    fn drop(&mut self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }
}
