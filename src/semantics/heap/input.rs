//! What a run may read.

use std::sync::{Arc, RwLock};

use crate::value::Value;

/// A run's input. All copies share the values, so that more can be supplied to a run and its
/// history at once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Input {
    /// `None` for a program that takes no input.
    values: Option<Arc<RwLock<Vec<Value>>>>,
    /// How many `read` has used up.
    pub consumed: usize,
}

impl Input {
    pub fn of(values: &[Value]) -> Input {
        Input { values: Some(Arc::new(RwLock::new(values.to_vec()))), consumed: 0 }
    }

    pub fn get(&self, position: usize) -> Option<Value> {
        self.values.as_ref()?.read().ok()?.get(position).cloned()
    }

    /// Every value that has been supplied, whether it has been read or not.
    pub fn all(&self) -> Vec<Value> {
        (0..).map_while(|position| self.get(position)).collect()
    }

    /// Puts `more` after the first `kept` values, in every copy.
    pub fn supply(&self, kept: usize, more: &[Value]) {
        if let Some(Ok(mut values)) = self.values.as_ref().map(|values| values.write()) {
            values.truncate(kept);
            values.extend_from_slice(more);
        }
    }
}
