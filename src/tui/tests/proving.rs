//! `prove` on the screen.

use super::*;
use crate::testing::solver_with;

const WRONG: &str =
    "{n >= 0}\ni := 0;\nwhile i < n invariant i != 3 do (\n  i := i + 1 [] i := i + 3\n)\n{i >= n}";

#[test]
fn enter_restarts_on_the_counterexample_and_stops_where_it_fails() {
    let mut driver = Driver::new(WRONG, 80, 24);
    driver.app.session().setup.solver_config.program = "none".into();
    driver
        .keys(":watch i\r:prove\r")
        .shows("✗ refuted  line 3  invariant, kept")
        .shows("Enter run a refuted one");
    driver.keys("\r").shows("invariant on line 3: false").shows("i ↦ 3").shows("✗ refuted");
    let failing = driver.app.session().step();
    driver.keys("g\t\tj\r");
    assert_eq!(driver.app.session().step(), failing, "Enter on the source line does the same");
}

#[test]
fn each_annotation_is_marked_until_the_rules_change() {
    let Some(solver_config) = solver_with(1.0) else { return };
    let mut driver = Driver::new("weak-invariant", 160, 45);
    driver.app.session().setup.solver_config = solver_config;
    driver.keys(":prove\r").shows("also needs i <= n");
    driver.keys("\r").shows("invariant s = 2 * i  ✓ proved").shows("{s = 2 * n}  ✗ weak");
    assert!(!driver.keys(":semantics imp\r").screen().contains("proved"));
}

#[test]
fn a_key_cancels_a_proof_that_is_under_way() {
    let mut driver = Driver::new("while x > 0 do (x := x + 1); assert x <= 0", 80, 24);
    driver.app.perform(crate::debugger::Command::Prove(Vec::new()));
    driver.shows("Proving").keys("x").shows("The proof was cancelled");
    assert!(driver.app.session().proof.is_none());
}

#[test]
fn a_step_that_does_not_follow_is_marked_in_the_source() {
    let Some(solver_config) = solver_with(1.0) else { return };
    let mut driver = Driver::new("{x = 1}\ny := x;\n{y > 0}\nz := y\n{z = 1}", 160, 45);
    driver.app.session().setup.solver_config = solver_config;
    driver
        .keys(":prove\r")
        .shows("`prove as-written`")
        .keys("\x1b:prove as-written\r")
        .shows("does not follow");
    driver.keys("\r").shows("{y > 0}  ✓ proved").shows("{z = 1}  ✗ weak");
}
