//! Keeps typed text when the process ends with nobody to ask: on a signal, a panic, or a closed terminal.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use crate::syntax::Source;

static UNSAVED: Mutex<Option<Arc<Source>>> = Mutex::new(None);

pub(crate) fn keep(text: Option<Arc<Source>>) {
    if let Ok(mut unsaved) = UNSAVED.lock() {
        *unsaved = text;
    }
}

/// Writes the unsaved text to a new temporary file. If that fails, there is nowhere to report it.
pub(crate) fn write() {
    let Ok(mut unsaved) = UNSAVED.lock() else { return };
    let save = |source: Arc<Source>| {
        let (mut file, path) = tempfile::Builder::new()
            .prefix("whilst-unsaved-")
            .suffix(".while")
            .tempfile()?
            .keep()?;
        file.write_all(source.text().as_bytes())?;
        writeln!(io::stderr(), "The text that was not saved is in {}", path.display())
    };
    unsaved.take().map(save);
}
