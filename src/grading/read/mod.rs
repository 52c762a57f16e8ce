//! From a student's text to the claims that it makes. Runs nothing.

mod claims;
mod extent;
mod grammar;
pub(super) mod heap;
mod html;
mod latex;
mod own_notation;
pub(super) mod plain;
mod scan;
mod unread;
pub(super) mod vocabulary;

pub(super) use claims::{Answer, Claim, Coverage, Moment, RuleLabel, Steps, Written, read};
