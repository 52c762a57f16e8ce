//! Guards and path conditions on the screen.

use super::Driver;
use crate::testing::solver_with;

#[test]
fn a_guard_asks_for_its_side_and_the_other_can_be_taken_later() {
    let mut driver = Driver::new("if x > 0 then y := x else y := 0 - x", 80, 24);
    driver.shows("a symbol").keys("a").shows("x ↦ a").shows("t1  a <= 0   as for a = 0");
    driver.keys("st0").shows("path a > 0").keys("G").shows("y ↦ a");
    driver.keys("g").shows("Next: move 0 (S-COND.T, if a > 0)").keys("t1G").shows("y ↦ -a");
    driver.keys("x").shows("x ↦ 0").keys("x").shows("path a <= 0");
}

#[test]
fn an_annotation_is_true_false_or_not_known_on_the_path() {
    let mut driver = Driver::new("y := x + 1;\n{y > x}\n{y > 0}\nskip", 100, 30);
    driver.keys("aG").shows("✓ y > x").shows("? y > 0").shows("✗ line 3 is false for a = -1");
    driver.keys(":assume a < -1\rG").shows("✗ y > 0");
}

#[test]
fn a_side_that_no_values_take_is_marked() {
    if solver_with(1.0).is_some() {
        let mut driver = Driver::new("if x * x < 0 then skip else skip", 80, 24);
        let patient = crate::proving::PathSolver::new(solver_with(1.0).unwrap());
        driver.keys("a").app.session().path_solver = patient.into();
        driver.shows("t0  a^2 < 0   impossible");
    }
}
