//! `prove` and the proofs of `equiv`: claims about all heaps, by Hoare logic and an SMT solver.
//!
//! An annotated program goes in, and `proved`, `refuted`, `weak` or `unknown` comes out. Read
//! `prover.rs` first, which orders the tactics. `symbolic/` turns the program into verification
//! conditions, `solver/` asks Z3, and `invariants/` guesses. A run is called wrong, and an
//! annotation weak, only after the engine has shown it.

mod budget;
mod check;
mod confirm;

mod equivalence;
mod examples;
mod feasibility;
mod in_step;
mod invariants;
pub(crate) mod lemma;
mod marking;
mod outline;
mod problem;
mod prover;
mod quotients;
mod reach;
mod result;
mod runs;
mod solver;
mod symbolic;
mod termination;
#[cfg(test)]
mod tests;

pub(crate) use budget::{Budget, Work};
pub(crate) use equivalence::compare;
pub(crate) use feasibility::PathSolver;
pub(crate) use marking::prove;
pub(crate) use outline::{Consequence, Item, Outline, outline};
pub(crate) use problem::Problem;
pub(crate) use result::Refutation;
pub(crate) use result::{
    Obligation, ObligationKind, ObligationStatus, ProofResult, ProofVerdict, UnknownReason,
    Unreached,
};
pub(crate) use solver::{Solver, SolverConfig, SolverError, SolverErrorKind};
