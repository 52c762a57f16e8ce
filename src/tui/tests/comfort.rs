//! Inputs, calls, layouts and the editor, on programs of a realistic size.

use super::Driver;
use crate::tui::state::keys::{Event, KeyCode, KeyEvent};

#[test]
fn an_input_is_asked_for_and_survives_an_edit_and_another_rule_set() {
    let mut driver = Driver::new("y := 1; while x > 1 do (y := y * x; x := x - 1)", 80, 24);
    driver.shows("x   unset").shows("Enter give a value").keys("G").shows("x was given no value");
    driver.keys("\r").shows(":set x = ").keys("5\rG").shows("y ↦ 120");
    driver.keys("iz := 0; ").control('r').keys("G").shows("y ↦ 120").shows("z ↦ 0");
    driver.keys("g:x := 4\r:semantics nielson\rG").shows("y ↦ 24");
    driver.keys("g:x = -1\r:semantics sf\r").shows("-1").shows("nielson");
}

#[test]
fn each_call_has_its_own_variables_and_none_overwrites_its_caller() {
    let mut driver = Driver::new("hanoi", 80, 24);
    let screen = driver
        .keys(":break 5\rc")
        .shows("hanoi  n ↦ 3")
        .shows("▶ hanoi  n ↦ 1")
        .shows("via ↦ 2")
        .screen();
    assert!(!screen.contains("was") && !screen.contains("local"), "{screen}");
    driver.keys("s").shows("disc 1: 1 to 3│");
    driver
        .keys(":up\r")
        .shows("▶ hanoi  n ↦ 2")
        .keys(":p n\r")
        .shows("n is 2")
        .keys("v")
        .shows("4 ▶");
    driver
        .keys(":set n = 9\r")
        .shows("only the innermost")
        .keys(":up 9\r")
        .shows("#3  the program  at line 9");
    driver.keys(":bt\r").shows("#2  hanoi  n ↦ 3").keys("\x1bs:p n\r").shows("n is 1");
    Driver::new("hanoi", 60, 16).keys(":break 5\rc").shows("3 open calls");
}

#[test]
fn the_locals_of_a_block_are_in_the_block_of_their_call() {
    let text = "proc p(val n) is begin loc t := n + 1; if n > 0 then call p(n - 1); t := 7 end end; call p(1)";
    Driver::new(text, 80, 24)
        .keys(":watch t\rcccc")
        .shows("p  n ↦ 1  t ↦ 2")
        .shows("n ↦ 0  ◆t ↦ 7 (was 1)");
}

fn sixty_lines() -> String {
    let padding = String::from_iter((0..26).map(|number| format!("v{number} := {number};\n")));
    format!(
        "{padding}i := 0; total := 0;\nwhile i < 3 do (\n  j := 0;\n  while j < 3 do (\n    total := total - j;\n    j := j + 1\n  );\n  i := i + 1\n);\n{}{{total > 0}}",
        padding.replace('v', "w")
    )
}

#[test]
fn a_long_program_has_the_whole_height_and_origin_shows_its_line() {
    let mut driver = Driver::new(&sixty_lines(), 80, 24);
    driver.shows("L layout").shows("19   v18 := 18").keys("c").shows("total ↦ -9");
    driver.keys(":origin total\r").shows("wrote total, on line 31").shows("total := total - j");
    Driver::new(&sixty_lines(), 80, 24)
        .keys(":layout rule\rc")
        .shows("total ↦ -9")
        .keys(":origin j\r")
        .shows("j := j + 1");
    driver
        .keys("/W25\r")
        .shows("w25 := 25")
        .shows("match 1 of 1")
        .keys("/best\r")
        .shows("No line has `best`");
}

#[test]
fn the_source_marks_where_each_thread_is() {
    Driver::new("peterson-broken", 80, 24)
        .keys(":outcomes\r↓↓\rL")
        .shows("inside ↦ 2")
        .shows("0▶")
        .shows("1▶");
}

#[test]
fn an_edit_is_marked_inside_its_lane() {
    let mut driver = Driver::new("x := 1 par y := 2", 100, 30);
    let screen = driver.keys("t1:set x = 7\rt0").shows("set x").screen();
    let borders = |step: &str| {
        let row = screen.lines().find(|row| row.contains(step)).unwrap();
        Vec::from_iter(row.chars().enumerate().filter(|(_, c)| "│┃".contains(*c)).map(|(at, _)| at))
    };
    assert_eq!(borders("y ↦ 2 set x"), borders("▶  2 "), "{screen}");
    let mut narrow = Driver::new("x := x + 1 par x := x + 1", 80, 24);
    narrow.keys("t1:set x = 7\rt0").shows("x = 0; x ↦ 1 set x");
}

#[test]
fn the_tree_marks_the_place_of_each_small_step() {
    for rules in ["nielson", "classic", "fine"] {
        let mut driver = Driver::new("factorial", 80, 24);
        driver.keys(&format!(":semantics {rules}\r:layout tree\r:watch x\rc"));
        let marked = String::from_iter((2..14).map(|row| driver.highlighted(row)));
        assert!(marked.contains("x := x - 1"), "{}", driver.screen());
    }
    Driver::new("while x < 99999 do x := x + 1", 80, 24).keys("LL").shows("too large to show");
    Driver::new("race", 80, 24).keys("LL").shows("no big-step rules");
}

#[test]
fn another_program_can_be_opened() {
    let mut driver = Driver::new("factorial", 80, 24);
    driver.keys(":watch y\rO").shows("New program").keys("\x1b").shows("factorial.while");
    driver
        .keys("O↓↓\r")
        .shows("gcd.while")
        .keys(":open collatz\r")
        .shows("collatz.while")
        .keys(":stops\r")
        .shows("0 stops");
    driver.keys(":open nothing.while\r").shows("no such file");
}

#[test]
fn the_editor_indents_and_undoes_by_the_word() {
    let text = |driver: &Driver| driver.app.editor.as_ref().unwrap().text();
    let mut driver = Driver::new("", 80, 24);
    driver.keys("iwhile x > 0 do (\rif y then\rcount := 10");
    assert_eq!(text(&driver), "while x > 0 do (\n  if y then\n    count := 10\n");
    driver.control('z').control('z');
    assert_eq!(text(&driver), "while x > 0 do (\n  if y then\n    count \n");
    driver.control('y').control('y').keys("\r").send(key(KeyCode::Backspace, false));
    driver.keys(")").send(key(KeyCode::Home, true));
    driver.keys("x := 1; ").send(key(KeyCode::End, true));
    driver.keys(";").click(12, 3).keys("a");
    assert_eq!(text(&driver), "x := 1; while x > 0 do (\n  if ya then\n    count := 10\n);\n");

    let mut tabbed = Driver::new("if x then\n\twhile y do skip", 80, 24);
    tabbed.keys("i").send(key(KeyCode::End, true));
    assert!(text(tabbed.keys("; if z then\rskip")).ends_with("then\n\t\tskip\n"));
}

fn key(key: KeyCode, ctrl: bool) -> Event {
    Event::Key(KeyEvent { key, ctrl, ..KeyEvent::default() })
}

#[test]
fn the_quiz_numbers_every_choice_and_acknowledges_a_value() {
    Driver::new("factorial", 80, 24).keys(":semantics sf\rz").shows("0  ");
    Driver::new("y := 41", 80, 24).keys("z141\r").shows("Right: S-ASS, and y ↦ 41");
}

#[test]
fn a_logical_variable_follows_a_value_that_is_set_at_step_0() {
    let mut driver = Driver::new("{x = N and x > 0} x := x + 1 {x = N + 1 and x > old(x)}", 80, 24);
    let screen = driver.keys(":x = 5\rc").shows("terminated").shows("✓ x = N + 1").screen();
    assert!(!screen.contains("failed"), "{screen}");
}

#[test]
fn a_variant_has_a_column_and_stops_the_run_where_it_fails() {
    let mut driver =
        Driver::new("n := 70; while i < 3 variant n - i * (3 - i) do i := i + 1", 80, 24);
    driver
        .keys("cT")
        .shows("variant on line 1: negative or no smaller")
        .shows("i < 3    n - i * (3 - i)")
        .shows("68");
}

#[test]
fn the_big_step_tree_is_that_of_the_run_on_show() {
    let mut driver = Driver::new("(x := 1 or x := 2); y := x", 80, 24);
    driver.keys("t1dd").shows("y ↦ 2").keys("q:set x = 7\rdd").shows("changed by hand");
}

#[test]
fn help_explains_a_command_as_well_as_a_rule() {
    let mut driver = Driver::new("skip", 80, 24);
    driver
        .keys(":help watch\r")
        .shows("watch EXPR: stop")
        .keys(":help wach\r")
        .shows("no command or rule");
}
