//! What the page does for the engine. `web/src/engine/worker.ts` defines these functions.

use std::path::Path;
use std::time::Duration;

use wasm_bindgen::prelude::wasm_bindgen;

use crate::host::{Embedder, ReplyError};

#[wasm_bindgen(js_namespace = embedder)]
extern "C" {
    fn deliver(name: &str, contents: &[u8]);
    #[wasm_bindgen(js_name = startSolver)]
    fn start_solver() -> bool;
    /// Returns `None` if no reply has come in time.
    #[wasm_bindgen(js_name = askSolver)]
    fn ask_solver(commands: &str, milliseconds: f64) -> Option<String>;
}

pub(super) struct Browser;

impl Embedder for Browser {
    fn deliver(&self, path: &Path, contents: &[u8]) {
        deliver(&path.file_name().unwrap_or_default().to_string_lossy(), contents);
    }

    fn start_solver(&self) -> bool {
        start_solver()
    }

    fn ask_solver(&self, commands: &str, time: Duration) -> Result<String, ReplyError> {
        ask_solver(commands, time.as_secs_f64() * 1000.0).ok_or(ReplyError::Late)
    }
}
