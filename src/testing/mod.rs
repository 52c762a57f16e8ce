//! What the unit tests share, and the property tests that span several layers.

mod analysis_properties;
mod fast_properties;
pub mod generate;
mod grading_properties;
mod naive;
mod notation_properties;
mod own_rule_properties;
mod printing_properties;
mod reading_properties;
mod rule_properties;
mod styles;
mod symbol_properties;
#[path = "../../tests/common/tools.rs"]
mod tools;
mod tree_properties;

use std::sync::Arc;
use std::time::Duration;

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestRunner};

pub use self::tools::{is_full_run, share};
use crate::debugger::Setup;
use crate::load::{Loaded, Origin, Overrides, prepare};
use crate::proving::SolverConfig;
use crate::semantics::{BatchRun, Ending, Machine, Output, Run, Schedule};
use crate::syntax::{ParsedProgram, Source};

/// Checks `property` on the same `cases` values in every run, and shrinks one that fails.
pub fn for_all<S: Strategy>(cases: u32, values: S, property: impl Fn(S::Value)) {
    // A larger factor gives so many times the cases, from another seed.
    let factor = u32::try_from(tools::factor()).unwrap();
    let config = Config {
        cases: cases * factor,
        rng_seed: RngSeed::Fixed(1968 + u64::from(factor)),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Config::default()
    };
    let result = TestRunner::new(config).run(&values, |value| {
        property(value);
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
}

/// `None` if Z3 is not installed. `.ci/run` installs it, and so does not allow that.
pub fn solver_with(effort: f64) -> Option<SolverConfig> {
    let (usual, time) = (SolverConfig::default(), Duration::from_secs(600));
    tools::has_tool("z3").then(|| SolverConfig { time, work: usual.work.times(effort), ..usual })
}

/// `text`, with so many bytes at each place replaced.
pub fn mutated(text: &str, mutations: Vec<(proptest::sample::Index, usize, &str)>) -> String {
    let mut text = text.to_owned();
    for (place, removed, inserted) in mutations {
        let start = text.floor_char_boundary(place.index(text.len()));
        text.replace_range(start..text.ceil_char_boundary(start + removed), inserted);
    }
    text
}

pub fn read(text: &str) -> ParsedProgram {
    ParsedProgram::read(&Arc::new(Source::new("test", text)), &Default::default())
        .unwrap_or_else(|error| panic!("{text}\n{error:?}"))
}

pub fn load(text: &str, overrides: &Overrides) -> Loaded {
    prepare(read(text), overrides).unwrap()
}

pub fn setup(origin: Origin, overrides: Overrides) -> (Setup, Loaded) {
    let loaded = prepare(origin.program(&overrides).unwrap(), &overrides).unwrap();
    (Setup::new(origin, overrides), loaded)
}

pub fn run_to_end(loaded: &Loaded, schedule: &Schedule, step_limit: u64) -> (Ending, Run) {
    let start = Run::new(loaded.start(), Output::keeping_all());
    let mut batch = BatchRun::new(&loaded.machine, schedule, start, Some(step_limit));
    batch.work(u64::MAX);
    (batch.ending.unwrap(), batch.run)
}

pub fn store(machine: &Machine, run: &Run) -> Vec<(String, String)> {
    let store = run
        .state
        .heap
        .store()
        .map(|(location, value)| (machine.label(&location), value.to_string()));
    let mut store: Vec<_> = store.collect();
    store.sort();
    store
}
