//! Inputs, calls, layouts and the editor, on programs of a realistic size.

use super::Driver;

#[test]
fn an_input_is_asked_for_and_survives_an_edit_and_another_rule_set() {
    let mut driver = Driver::new("y := 1; while x > 1 do (y := y * x; x := x - 1)", 80, 24);
    driver.shows("x   unset").shows("Enter give a value").keys("G").shows("x was given no value");
    driver.keys("\r").shows(":set x = ").keys("5\rG").shows("y ↦ 120");
    driver.keys("iz := 0; ").control('r').keys("G").shows("y ↦ 120").shows("z ↦ 0");
    driver.keys("g:x := 4\r:semantics nielson\rG").shows("y ↦ 24");
    driver.keys("g:x = -1\r:semantics sf\r").shows("are not used");
}
