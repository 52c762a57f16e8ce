//! What a class must be able to read off the screen.

use ratatui::layout::Rect;
use ratatui::style::Color;

use super::Driver;
use crate::render::Charset;
use crate::tui::state::app::Request;
use crate::tui::state::keys::{Event, KeyCode, KeyEvent, MouseAction};
use crate::tui::state::picker::{Picked, Picker};

fn lecture(program: &str) -> Driver {
    Driver::new(program, 80, 24)
}

impl Driver {
    pub fn control(&mut self, key: char) -> &mut Driver {
        self.send(Event::Key(KeyEvent {
            key: KeyCode::Char(key),
            ctrl: true,
            ..KeyEvent::default()
        }));
        self
    }

    fn has_quit(&self) -> bool {
        matches!(self.app.request, Some(Request::Quit))
    }
}

#[test]
fn a_long_watch_is_shortened_but_never_its_value() {
    let mut driver = Driver::new("sum-invariant", 60, 16);
    driver.keys(":watch 2 * s + 0 * n + 0 * n = i * (i + 1)\r7sc").shows("…: false → true");
}

#[test]
fn an_invariant_is_not_said_to_fail_inside_the_body() {
    lecture("sum-invariant").keys("12s").shows("not due").keys("2s").shows("✓ 2 * s = i * (i + 1)");
    lecture("while x < 2 invariant x = 0 do x := x + 1").keys("c").shows("failed");
}

#[test]
fn a_lost_update_shows_both_reads_and_the_write_of_the_same_value() {
    let mut driver = lecture("lost-update");
    let screen = driver.keys("t0t1t0t1t0t1").shows("● x ↦ 1  again").screen();
    assert_eq!(
        [screen.matches("reads x = 0").count(), screen.matches("writes x ↦ 1").count()],
        [2, 2]
    );
    driver.keys("t0G").shows("terminated after 7 steps");
}

#[test]
fn every_name_on_the_screen_is_defined_there() {
    for (program, steps) in crate::testing::share([
        ("two-locks", 8),
        ("gcd-recursive", 12),
        ("bubble-sort", 25),
        ("peterson", 12),
    ]) {
        let mut driver = lecture(program);
        for keys in ["s", "d", "\x1b"].repeat(steps) {
            let screen = driver.keys(keys).screen();
            for name in ["S₁", "S₂", "S₃", "W₁"].into_iter().filter(|name| screen.contains(name))
            {
                assert!(screen.contains(&format!("{name} = ")), "{screen}");
            }
        }
    }
    lecture("two-locks").keys("ss").shows("⟨skip; S₁, {a ↦ 1, b ↦ 0}⟩ → ⟨S₁, ");
}

#[test]
fn the_rule_pane_names_its_step_and_marks_its_redex_or_the_premise_that_fails() {
    let mut driver = lecture("factorial");
    driver.keys("4s").shows("Rule  step 4: S-ASS").shows("▶ is step 5");
    assert!((8..18).any(|row| driver.highlighted(row) == "y := y * x"));
    lecture("x := 1; y := x / 0")
        .keys("G")
        .shows("step 3: no rule applies")
        .shows("⟨x / 0, E⟩ ⇓ ?");
}

#[test]
fn the_timeline_shows_the_length_of_a_short_run_and_the_open_end_of_a_long_one() {
    lecture("factorial").keys("sMs").shows("─ 23 ┘").shows("━a━");

    let mut endless = lecture("while true do x := x + 1");
    endless.app.session().setup.step_limit = None;
    endless.keys(":semantics classic\rs").shows("┄ … ┘");
}

#[test]
fn no_word_or_number_is_in_a_colour_that_white_washes_out() {
    for (program, keys) in [
        ("factorial", "9s↓"),
        ("lost-update", "t0t1"),
        ("sum-invariant", "GT"),
        ("bubble-sort", "s↓9s"),
    ] {
        let buffer = lecture(program).keys(keys).buffer();
        let pale =
            buffer.content.iter().filter(|cell| matches!(cell.fg, Color::Cyan | Color::Green));
        assert_eq!(
            pale.flat_map(|cell| cell.symbol().chars()).find(|sign| sign.is_alphanumeric()),
            None,
            "{program}"
        );
    }
}

#[test]
fn long_names_stay_apart_and_the_last_hint_stays_whole() {
    let mut driver = Driver::new(
        "number_of_students_in_the_first_year := 1; number_of_students_in_the_second_year := 2",
        60,
        16,
    );
    let screen = driver.keys("GZZ").shows("? help").screen();
    let heap: Vec<_> =
        screen.lines().skip(2).take(2).filter_map(|row| row.rsplit('│').nth(1)).collect();
    assert!(heap[0].contains("first") && heap[1].contains("second"), "{screen}");
}

#[test]
fn spare_rows_go_to_the_rule_and_its_expression() {
    Driver::new("factorial", 200, 50).keys("4s").shows("B-MULT").shows("B-LOC");
}

#[test]
fn a_row_of_the_table_leads_to_its_step() {
    lecture("sum-invariant").keys("T↓↓↓\r").shows("▶ 14").shows("step 14");
}

#[test]
fn a_paste_is_never_keys_and_alt_is_not_ignored() {
    let mut driver = lecture("factorial");
    driver.send(Event::Key(KeyEvent { key: KeyCode::Char('q'), alt: true, ..KeyEvent::default() }));
    assert!(!driver.has_quit());
    driver.send(Event::Paste("quit\n".to_owned()));
    driver.shows(":quit").keys("\x1b").send(Event::Paste("q := 7;\rr := q".to_owned()));
    driver.shows("2  r := q").control('r').keys("G").shows("r ↦ 7");
    assert!(!driver.keys("q").shows("not saved. Save it").has_quit());
    assert!(driver.keys("d").has_quit());
}

#[test]
fn a_click_in_the_picker_selects_and_a_second_one_opens() {
    let mut picker = Picker::default();
    let scene = picker.scene(Rect::new(0, 0, 80, 24), Charset::Unicode);
    let click = Event::Mouse(MouseAction::Click, (6, 5).into());
    assert!(picker.handle(&click, &scene).is_none());
    assert!(
        matches!(picker.handle(&click, &scene), Some(Picked::Sample(sample)) if sample.name() == "gcd")
    );
}

#[test]
fn a_stuck_thread_is_not_said_to_stop_the_others() {
    let mut driver = lecture("assert x = 1 par x := 1");
    driver.shows("this thread is stuck").shows("Another can move").shows("to this thread");
    driver.keys("t1G").shows("terminated");
    assert!(!lecture("assert x = 1").screen().contains("this thread"));
}

#[test]
fn outcomes_lists_a_false_annotation_and_follows_its_schedule() {
    let mut driver = lecture("(k := k + 1;\n{k = 1}\nk := k - 1) par k := k + 1");
    driver.keys(":outcomes\r").shows("line 2 is false {k ↦ 2}").keys("\r").shows("k ↦ 2");
}

#[test]
fn another_program_starts_clean() {
    for by_paste in [false, true] {
        let mut driver = lecture("factorial");
        driver.keys(":semantics nielson\r:x = 7\r:watch x\rL");
        if by_paste {
            driver.send(Event::Paste("y := x;\nx := 2".to_owned()));
            driver.control('r');
        } else {
            driver.keys(":open lost-update\r");
        }
        driver.shows(if by_paste { "classic" } else { "fine" }).shows("Residual program");
        assert!(!driver.screen().contains("↦ 7") && driver.app.status().stops.is_empty());
    }
}

#[test]
fn a_pasted_program_is_not_spliced_into_unsaved_text() {
    let mut driver = lecture("factorial");
    driver.send(Event::Paste("kept := 1;\nq := 2".to_owned()));
    driver.control('r').send(Event::Paste("other := 1;\nq := 3".to_owned()));
    assert!(!driver.shows("nothing has replaced it").shows("kept := 1").screen().contains("other"));
}
