//! Reads a student's answer.
//!
//! Text in any of several formats goes in, and a list of claims comes out; nothing is run. Read
//! `answer.rs` first, for what a claim is. `plain.rs` strips the format, `scan.rs` cuts the text
//! into fragments, and `claims.rs` joins those into claims.

mod answer;
mod claims;
mod endings;
mod extent;
pub(super) mod formulas;
mod grammar;
pub(super) mod heap;
mod html;
pub(super) mod latex;
pub(super) mod own_notation;
pub(super) mod plain;
mod scan;
pub(super) mod tidy;
mod unread;
pub(super) mod vocabulary;

pub(super) use answer::Answer;
pub(super) use answer::Claim;
pub(super) use answer::Coverage;
pub(super) use answer::Moment;
pub(super) use answer::RuleLabel;
pub(super) use answer::Steps;
pub(super) use answer::Written;
pub(super) use claims::read;
