//! Compiles annotations. The code gives up wherever one is false or has no value, and so leaves
//! that step to the rewriter, which records the failure.

use std::sync::Arc;

use super::code::{CompiledFrame, Opcode, Register, ZERO};
use super::compile::Compiler;
use crate::semantics::Frame;
use crate::syntax::{Annotation, AnnotationSet, Stmt, Term};

impl Compiler<'_> {
    /// A statement with the annotations before and after it, which take no step.
    pub fn annotated(&mut self, term: &Term, attached: &Arc<AnnotationSet>) -> Option<()> {
        self.check(&attached.before)?;
        // A loop that comes round has only its invariants and its variant.
        let bare = term
            .clone()
            .annotated(|attached| (attached.before, attached.after) = Default::default());
        if attached.after.is_empty() {
            return self.bare_statement(&bare);
        }
        self.frames.push(CompiledFrame::Fixed(Frame::After(Arc::clone(attached))));
        self.bare_statement(&bare)?;
        self.frames.pop();
        self.check(&attached.after)
    }

    /// Whether a run still checks `annotation`. Its variables get registers either way, so that
    /// every version of the code has the same layout.
    fn is_checked(&mut self, annotation: &Annotation) -> Option<bool> {
        let tree = self.machine.tree();
        tree.mentions(annotation.formula).try_for_each(|var| self.variable(var).map(drop))?;
        if !self.code.annotations.contains(annotation) {
            self.code.annotations.push(*annotation);
        }
        Some(!self.code.assumptions.unchecked.contains(&annotation.span))
    }

    fn check(&mut self, annotations: &[Annotation]) -> Option<()> {
        for annotation in annotations {
            let claim = self.own(annotation.formula).whole();
            self.temporaries = 0;
            match self.is_checked(annotation)? {
                true if claim.can_compile() => self.branch(claim, false, self.give_up)?,
                true => self.jump(self.give_up),
                false => {}
            }
        }
        Some(())
    }

    /// The invariants of a loop. Those of a `for` loop see the register `next` as its counter.
    pub fn check_invariants(&mut self, term: &Term, next: Option<Register>) -> Option<()> {
        // Only a `while` has its variant compiled.
        (term.variants().is_empty() || matches!(term.stmt, Stmt::While(..))).then_some(())?;
        self.stand_in = if let Stmt::For(counting, _) = term.stmt {
            next.map(|next| (counting.counter, next))
        } else {
            None
        };
        self.check(term.invariants())?;
        self.stand_in = None;
        Some(())
    }

    /// Registers for the values of the variant of `term` at its last test, if that is checked.
    pub fn variant_registers(&mut self, term: &Term) -> Option<Vec<Register>> {
        let checked =
            term.variants().iter().map(|part| self.is_checked(part)).collect::<Option<Vec<_>>>()?;
        let count = if checked.contains(&false) { 0 } else { checked.len() };
        (0..count).map(|_| self.fixed()).collect()
    }

    /// Works out the variant of `term` into `kept`. After a round it must be smaller than before.
    pub fn measure(&mut self, term: &Term, kept: &[Register], is_after_round: bool) -> Option<()> {
        self.temporaries = 0;
        let parts = term.variants().iter().take(kept.len());
        let values = parts
            .map(|part| self.operand(self.own(part.formula).whole()))
            .collect::<Option<Vec<_>>>()?;
        if is_after_round && !kept.is_empty() {
            let smaller = self.label();
            for (&now, &before) in values.iter().zip(kept) {
                self.jump_if(Opcode::Less, now, before, smaller);
                self.jump_if(Opcode::Unequal, now, before, self.give_up);
            }
            self.jump(self.give_up);
            self.place(smaller);
        }
        values.into_iter().zip(kept).for_each(|(now, &to)| self.copy(to, now));
        // At the last test a negative value is no failure, but the rewriter can tell that.
        for &value in kept {
            self.jump_if(Opcode::Less, value, ZERO, self.give_up);
        }
        Some(())
    }
}
