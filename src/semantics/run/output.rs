//! What a run has printed.

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;

use serde::Serialize;

use crate::syntax::PrintItem;
use crate::value::Value;

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "browser", derive(tsify::Tsify))]
#[serde(untagged)]
pub(crate) enum Printed {
    Number(Value),
    Text(Arc<str>),
}

impl Printed {
    /// Memory that is held outside it.
    pub fn spilled_bytes(&self) -> usize {
        match self {
            Printed::Number(value) => value.spilled_bytes(),
            Printed::Text(text) => text.len(),
        }
    }
}

impl fmt::Display for Printed {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Printed::Number(value) => value.fmt(formatter),
            Printed::Text(text) => text.fmt(formatter),
        }
    }
}

/// The count of all values printed, and the latest of them. Older ones come back by replay.
#[derive(Clone, Debug)]
pub(crate) struct Output {
    count: u64,
    latest: VecDeque<Printed>,
    capacity: usize,
}

impl Printed {
    /// The items as one line. Two numbers in a row get a space, so that they do not run together.
    pub fn line(items: &[PrintItem], values: Vec<Value>) -> Printed {
        let (mut line, mut follows_number, mut values) = (String::new(), false, values.into_iter());
        for item in items {
            match item {
                PrintItem::Text(text) => line += text,
                PrintItem::Number(_) => {
                    line.extend(follows_number.then_some(' '));
                    line.extend(values.next().map(|value| value.to_string()));
                }
            }
            follows_number = matches!(item, PrintItem::Number(_));
        }
        Printed::Text(line.into())
    }
}

impl Output {
    pub fn keeping(capacity: usize) -> Output {
        Output { count: 0, latest: VecDeque::new(), capacity }
    }

    pub fn keeping_all() -> Output {
        Output::keeping(usize::MAX)
    }

    pub fn push(&mut self, value: Printed) {
        self.count += 1;
        self.latest.push_back(value);
        if self.latest.len() > self.capacity {
            self.latest.pop_front();
        }
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn latest(&self) -> &VecDeque<Printed> {
        &self.latest
    }

    /// The last `count` values in the order printed, as far as they are kept.
    pub fn last(&self, count: usize) -> impl Iterator<Item = &Printed> {
        self.latest.range(self.latest.len().saturating_sub(count)..)
    }

    pub fn drain(&mut self) -> impl Iterator<Item = Printed> {
        self.latest.drain(..)
    }
}
