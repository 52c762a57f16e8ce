//! Where source statements take their first step.

use crate::semantics::{Frame, Machine, Thread};
use crate::syntax::{Progress, Span, Stmt, Term};

#[derive(Clone, Copy, Debug)]
pub(crate) struct StatementStart {
    pub whole: Span,
    /// The statement in focus when this one starts. It is this one, unless this is a block that
    /// takes no step to enter.
    pub first: Span,
}

/// The statements that take a step which can be seen, in the order of the source.
pub(crate) fn of(machine: &Machine) -> Vec<StatementStart> {
    let (mut starts, mut atomic) = (Vec::new(), None::<Span>);
    for term in machine.program.terms() {
        if atomic.is_some_and(|outer| outer.contains(term.span)) {
            continue;
        }
        atomic = matches!(term.stmt, Stmt::Await(..)).then_some(term.span);
        if takes_step(machine, term) {
            starts.push(StatementStart { whole: term.span, first: first_in(machine, term).span });
        }
    }
    starts
}

fn takes_step(machine: &Machine, term: &Term) -> bool {
    !matches!(term.stmt, Stmt::Seq(..) | Stmt::Par(..))
        && !term.span.range().is_empty()
        && !machine.rules_in([term].into_iter()).is_empty()
}

fn first_in<'a>(machine: &Machine, mut term: &'a Term) -> &'a Term {
    while let Some(inner) = term.stmt.bodies().next().filter(|_| match term.stmt {
        Stmt::Block(_, initial, _) => machine.is_value(initial, &Progress::default()),
        _ => matches!(term.stmt, Stmt::Seq(..)),
    }) {
        term = inner;
    }
    term
}

/// Whether some statement is about to take its first step in `thread`.
pub(crate) fn is_at_one(machine: &Machine, thread: &Thread) -> bool {
    let Some(term) = thread.term().filter(|term| term.is_at_start()) else { return false };
    let opens_with_it = |block: Span| {
        let block = machine.program.terms().find(|other| other.span == block);
        block.is_some_and(|block| first_in(machine, block).span == term.span)
    };
    takes_step(machine, term)
        || thread
            .context
            .frames()
            .take_while(|frame| !matches!(frame, Frame::Call(..)))
            .any(|frame| matches!(*frame, Frame::Block(.., span) if opens_with_it(span)))
}
