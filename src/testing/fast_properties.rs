//! The fast tier changes no result.

use std::cell::Cell;
use std::sync::Arc;

use proptest::prelude::*;

use super::generate::looping_program;
use super::{for_all, load, run_to_end};
use crate::load::{Loaded, Overrides};
use crate::semantics::{Bound, Ending, FindingKind, Output, Pause, Run, Schedule, Unobserved};

fn on_and_off((text, overrides): &(String, Overrides)) -> [Loaded; 2] {
    let [on, mut off] = [0, 1].map(|_| load(text, overrides));
    Arc::get_mut(&mut off.machine).unwrap().tier = None;
    [on, off]
}

#[track_caller]
fn assert_same(fast: &Run, slow: &Run) {
    let origins = |run: &Run| {
        let heap = &run.state.heap;
        let cells = heap.store().map(|(location, _)| heap.origin(&location));
        let origins: Vec<_> =
            heap.variables().iter().map(|&var| heap.written_at(var)).chain(cells).collect();
        (
            origins,
            [FindingKind::NegativeGuard, FindingKind::FalseAnnotation]
                .map(|kind| Vec::from_iter(heap.findings(kind).copied())),
        )
    };
    assert_eq!((fast.step, &fast.state, origins(fast)), (slow.step, &slow.state, origins(slow)));
    assert_eq!(fast.effects.output.latest(), slow.effects.output.latest());
}

#[test]
fn every_budget_reaches_the_same_step_heap_and_origins() {
    let (sprinted, overflowed) = (Cell::new(0), Cell::new(0));
    let budgets = prop::collection::vec((prop_oneof![1..30u64, 30..900u64], 1..400u64), 8);
    for_all(60, (looping_program(), budgets), |(case, budgets)| {
        let ([on, off], schedule) = (on_and_off(&case), Schedule::default());
        let mut fast = Run::new(on.start(), Output::keeping_all());
        let mut slow = fast.clone();
        for (steps, effort) in budgets {
            let bound = Bound::after(&fast, effort * steps).not_past(fast.step + steps);
            let pause = fast.advance(&on.machine, &schedule, bound, &mut Unobserved);
            let beyond = fast.step + u64::from(pause != Pause::AtBound);
            assert_eq!(
                pause,
                slow.advance(&off.machine, &schedule, Bound::step(beyond), &mut Unobserved)
            );
            assert_same(&fast, &slow);
            assert!(fast.step < bound.step || fast.last == slow.last);
        }
        sprinted.set(sprinted.get() + u32::from(2 * fast.effects.effort < slow.effects.effort));
        overflowed
            .set(overflowed.get() + u32::from(fast.state.heap.store().any(|(_, n)| n.bits() > 64)));
    });
    assert!(sprinted.get() > 3 && overflowed.get() > 1, "{sprinted:?} fast, {overflowed:?} big");
}

#[test]
fn endings_and_cycles_are_the_same_under_any_step_limit() {
    let cycles = Cell::new(0);
    for_all(60, (looping_program(), 1..6000u64), |(case, limit)| {
        let [(ending, fast), (expected, slow)] =
            on_and_off(&case).map(|loaded| run_to_end(&loaded, &Schedule::default(), limit));
        assert_eq!(ending, expected);
        assert_same(&fast, &slow);
        cycles.set(cycles.get() + u32::from(matches!(ending, Ending::Diverges(_))));
    });
    assert!(cycles.get() > 1, "{cycles:?} cycles");
}
