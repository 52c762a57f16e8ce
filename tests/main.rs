//! The tests of the real binary. They are one crate, so that they link once and share the cores.
#![cfg(test)]

mod big_steps;
mod commands;
mod common;
mod debugger;
mod docs;
mod grading;
mod latex;
mod library;
mod notes;
mod proving;
mod reading;
mod rule_sets;
mod samples;
mod symbols;
mod terminal;
mod trees;
