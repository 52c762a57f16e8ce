//! What an answer claims, once it has been read.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::semantics::Outcome;
use crate::value::Value;

#[derive(Default)]
pub(crate) struct Answer<'a> {
    /// The claims with their lines, in the order written.
    pub claims: Vec<(Claim<'a>, usize)>,
    /// The first definition of each name, by its key.
    pub heaps: FxHashMap<String, &'a str>,
    pub phrases: FxHashMap<String, &'a str>,
    /// The lines of the claims that may not have been read whole.
    pub doubtful_lines: FxHashSet<usize>,
    /// The keys of the heaps whose definitions may not have been read whole.
    pub doubtful_heaps: FxHashSet<String>,
    /// Whether it says that the run is `undecided`, as `whilst trace` does at an open guard.
    pub says_undecided: bool,
}

pub(crate) enum Claim<'a> {
    /// This configuration is reached from the one before, in so many steps and by these rules.
    Reaches(Steps, Written<'a>, Vec<RuleLabel<'a>>),
    /// The run is at this configuration, which has no arrow before it.
    Is(Written<'a>),
    /// What the heap is here.
    Heap(&'a str, Coverage),
    Defines(&'a str, &'a str),
    Evaluates(Written<'a>, Value),
    /// A value that a sentence after the last step gives to a variable.
    Concludes(&'a str, Value, Moment),
    /// A sentence after the last step says that the run ends in one of these ways, or in none.
    Ends {
        outcomes: &'static [Outcome],
        is_denied: bool,
    },
    /// A rule that a sentence names.
    Mentions(&'a str),
    /// An arrow to dots, at the end.
    GoesOn,
    Unreadable(&'static str),
}

#[derive(Clone, Copy)]
pub(crate) struct Written<'a> {
    /// `None` for a bare heap.
    pub program: Option<&'a str>,
    pub heap: &'a str,
}

#[derive(Clone, Copy)]
pub(crate) struct RuleLabel<'a> {
    pub name: &'a str,
    pub line: usize,
    /// Whether words stand beside it, which may say that the rule does not apply.
    pub is_in_remark: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Steps {
    pub least: u64,
    pub most: u64,
}

/// How many of a heap's bindings are listed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Coverage {
    All,
    Some,
}

/// Which heap a sentence after the trace may be about.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Moment {
    End,
    StartOrEnd,
}

impl<'a> Claim<'a> {
    /// The heap that it speaks of, as written.
    pub fn heap(&self) -> Option<&'a str> {
        match *self {
            Claim::Reaches(_, Written { heap, .. }, _)
            | Claim::Is(Written { heap, .. })
            | Claim::Evaluates(Written { heap, .. }, _)
            | Claim::Heap(heap, _)
            | Claim::Defines(_, heap) => Some(heap),
            Claim::Concludes(..)
            | Claim::Ends { .. }
            | Claim::Mentions(_)
            | Claim::GoesOn
            | Claim::Unreadable(_) => None,
        }
    }
}

impl<'a> Written<'a> {
    pub fn new(program: Option<&'a str>, heap: &'a str) -> Written<'a> {
        Written { program: program.map(str::trim), heap }
    }
}

impl Steps {
    pub const ANY: Steps = Steps { least: 0, most: u64::MAX };

    pub fn exactly(count: u64) -> Steps {
        Steps { least: count, most: count }
    }

    pub fn and(self, more: Steps) -> Steps {
        Steps {
            least: self.least.saturating_add(more.least),
            most: self.most.saturating_add(more.most),
        }
    }
}
