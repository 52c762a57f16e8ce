//! The configuration with nothing left out, for a front end that is no screen.

use std::sync::Arc;

use serde::{Serialize, Serializer};

use crate::render::{Charset, Notation, Style, json};
use crate::semantics::{Machine, State};

/// It shares the run's own state, and costs nothing until it is written out.
pub(crate) struct WholeConfiguration {
    pub(super) machine: Arc<Machine>,
    pub(super) state: State,
}

impl WholeConfiguration {
    pub fn text(&self, charset: Charset) -> String {
        Notation::of_trace(&self.machine, charset, Style::EXACT).state(&self.state).to_string()
    }

    /// The annotations that have been false; `None` for a program that has none.
    pub fn failures(&self) -> Option<Vec<json::Failure>> {
        json::failures(&self.machine, &self.state.heap)
    }
}

impl Serialize for WholeConfiguration {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        json::configuration(&self.machine, &self.state).serialize(serializer)
    }
}
