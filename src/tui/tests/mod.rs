mod classroom;
mod comfort;
mod own_rules;
mod proving;
mod screenshots;
mod symbols;
#[cfg(unix)]
#[allow(dead_code)]
#[path = "../../../tests/common/terminal.rs"]
mod terminal;

use std::time::Instant;

use proptest::sample::select;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::paint::{Appearance, paint};
use super::scene::Scene;
use super::state::app::{App, Request};
use super::state::keys::{Event, KeyCode, KeyEvent, MouseAction};
use super::terminal::screen;
use crate::debugger::Session;
use crate::load::{Origin, Overrides, samples};
use crate::render::{Charset, Colors};
use crate::stack::on_large_stack;
use crate::testing::{for_all, setup, share};
use crate::tui::state::picker::Picker;

struct Driver {
    app: App,
    area: Rect,
}

fn draw(scene: &Scene, charset: Charset) -> TestBackend {
    let mut terminal =
        Terminal::new(TestBackend::new(scene.area.width, scene.area.height)).unwrap();
    let appearance = Appearance { charset, colors: Colors::On, uses_mouse: false };
    terminal.draw(|frame| paint(scene, appearance, frame.buffer_mut())).unwrap();
    terminal.backend().clone()
}

impl Driver {
    /// `program` is a sample's name, or a text.
    fn new(program: &str, width: u16, height: u16) -> Driver {
        let origin = samples::find(program).map_or_else(
            |_| Origin::text("test.while", program).unwrap(),
            |sample| sample.origin(),
        );
        let (mut setup, loaded) = setup(origin, Overrides::default());
        setup.step_limit = Some(5000);
        Driver {
            app: App::new(Session::new(setup, loaded), Vec::new()),
            area: Rect::new(0, 0, width, height),
        }
    }

    fn ascii(mut self) -> Driver {
        self.app.session().setup.charset = Charset::Ascii;
        self
    }

    fn send(&mut self, event: Event) {
        let scene = self.app.scene(self.area);
        self.app.handle(&event, &scene);
        self.app.tick(Instant::now());
        while self.app.session().is_working() {
            self.app.tick(Instant::now());
        }
    }

    fn keys(&mut self, keys: &str) -> &mut Driver {
        for key in keys.chars() {
            let key = match key {
                '\r' => KeyCode::Enter,
                '\t' => KeyCode::Tab,
                '\x1b' => KeyCode::Esc,
                '↑' => KeyCode::Up,
                '↓' => KeyCode::Down,
                other => KeyCode::Char(other),
            };
            self.send(Event::Key(KeyEvent { key, ..KeyEvent::default() }));
        }
        self
    }

    fn click(&mut self, column: u16, row: u16) -> &mut Driver {
        self.send(Event::Mouse(MouseAction::Click, (column, row).into()));
        self
    }

    fn backend(&mut self) -> TestBackend {
        draw(&self.app.scene(self.area), self.app.charset())
    }

    fn buffer(&mut self) -> Buffer {
        self.backend().buffer().clone()
    }

    fn screen(&mut self) -> String {
        self.backend().to_string()
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Driver {
        let screen = self.screen();
        assert!(screen.contains(text), "no `{text}` in\n{screen}");
        self
    }

    fn highlighted(&mut self, row: u16) -> String {
        let buffer = self.buffer();
        let cells = (0..self.area.width).map(|column| &buffer[(column, row)]);
        cells
            .filter(|cell| cell.modifier.contains(ratatui::style::Modifier::REVERSED))
            .map(|cell| cell.symbol())
            .collect()
    }
}

#[test]
fn screens_at_both_lecture_sizes() {
    let scenes = [
        ("watch", "factorial", ":watch y\rcccC"),
        ("stuck", "print 7; x := 1 / 0", "G"),
        ("source", "gcd", "vjbc"),
        ("threads", "two-locks", "sst1"),
        ("listing", "three-address", "4s"),
        ("quiz", "factorial", "z1"),
        ("help", "factorial", "?"),
        ("rule-sets", "factorial", "m"),
        ("nielson", "factorial", ":semantics nielson\r4s"),
        ("sf", "factorial", ":semantics sf\r9s"),
        ("editor", "x := 3", "iwhlie "),
        ("pins", "sum-invariant", ":display s = i\r:watch s > 2\r12sM"),
        ("table", "sum-invariant", ":display s = i\r14sT"),
        ("lanes", "lost-update", "t0t1t0t1t0t1"),
        ("calls", "gcd-recursive", "7s"),
        ("chart", "bubble-sort", "s↓22s"),
        ("rule-book", "factorial", "sR"),
        ("zoom", "factorial", "G\tZ"),
        ("inputs", "y := x * x", "↓"),
        ("hanoi", "hanoi", ":break 5\rcs"),
        ("source-layout", "peterson-broken", ":outcomes\r↓↓\rL"),
        ("tree-layout", "factorial", ":semantics nielson\rLL5s"),
    ];
    for (name, program, keys) in scenes {
        let screens = [(80, 24), (60, 16)]
            .map(|(width, height)| Driver::new(program, width, height).keys(keys).screen());
        insta::assert_snapshot!(name, screens.join("\n"));
    }
    insta::assert_snapshot!(
        "picker",
        draw(&Picker::default().scene(Rect::new(0, 0, 80, 24), Charset::Unicode), Charset::Unicode)
    );
}

#[test]
fn every_size_shows_what_fits() {
    let scenes = [
        ("collatz", "40s↓", "rounds"),
        ("two-locks", "sst1", "await"),
        ("three-address", "G", "terminated"),
        ("factorial", "4sz", "Quiz"),
        ("gcd", "9sd", "Derivation"),
        ("gcd", "?", "Help"),
        ("sum-invariant", "9sT", "Table"),
        ("lost-update", "t0t1", "thread"),
        ("gcd-recursive", "7s", "gcd"),
        ("bubble-sort", "s↓22sZ", "Array a"),
        ("gcd", "sR", "Rules"),
        ("hanoi", "9s:up\r", "hanoi"),
        ("two-locks", "ssL", "Source"),
        ("gcd", "9sLL", "Big-step"),
        ("字 := 1", "vs:watch 字", ":watch 字"),
    ];
    for (program, keys, title) in scenes {
        let mut driver = Driver::new(program, 80, 24);
        driver.keys(keys);
        for width in (1..=12).chain([21, 45, 131]) {
            for height in share((1..=16).chain([60])) {
                driver.area = Rect::new(0, 0, width, height);
                let screen = driver.screen();
                let step = format!("step {}", driver.app.session().step());
                assert!(width < 21 || screen.contains(&step), "{screen}");
                assert!(width < 45 || height < 12 || screen.contains(title), "{screen}");
            }
        }
    }
    let mut typing = Driver::new("x := 字", 80, 24);
    typing.keys("i\r\t(");
    for side in 1..40 {
        typing.area = Rect::new(0, 0, side, side / 2 + 1);
        let screen = typing.screen();
        assert!(side < 20 || screen.contains("Program"), "{screen}");
        let area = Rect::new(0, 0, side, side / 2 + 1);
        let screen =
            draw(&Picker::default().scene(area, Charset::Ascii), Charset::Ascii).to_string();
        assert!(side < 20 || screen.contains("factorial"), "{screen}");
    }
}

#[test]
fn any_keys_leave_a_whole_screen_and_only_ascii_under_ascii() {
    let names: Vec<_> = samples::all()
        .map(|sample| sample.name())
        .filter(|name| !["goldbach", "sum", "lp"].contains(name))
        .collect();
    let keys = [
        "s",
        "s",
        "7s",
        "S",
        "n",
        "N",
        "f",
        "F",
        "c",
        "C",
        "g",
        "G",
        "↓",
        "↑",
        "\t",
        "\r",
        "\x1b",
        "w",
        "b",
        "o",
        "v",
        "t1",
        "m",
        "m↓↓\r",
        "mmmmmm\r",
        "d",
        "z",
        "1",
        // Any key pauses, and would then be lost to what follows.
        "pp",
        "?",
        ":outcomes\r",
        ":set x = 2\r",
        ":undo\r",
        ":stops\r",
        ":wa\t",
        "T",
        "Z",
        "R",
        "M",
        "P",
        ":display 1 < 2\r",
        ":derive 1 + 2\r",
        "L",
        ":up\r",
        "/x\r",
    ];
    for_all(
        12,
        (select(names), proptest::collection::vec(select(keys.to_vec()), 12), 20..140u16, 6..40u16),
        |(name, keys, width, height)| {
            let mut driver = Driver::new(name, width, height).ascii();
            for key in keys {
                let screen = driver.keys(key).screen();
                assert!(
                    screen.replace(['σ', 'ü'], "").is_ascii() && screen.contains("step "),
                    "{screen}"
                );
                assert!(!matches!(driver.app.request, Some(Request::Quit)));
            }
        },
    );
}

#[test]
fn deep_programs_can_be_drawn() {
    on_large_stack(|| {
        for (before, after) in
            share([("(", "; skip)"), ("begin loc a := 1; ", " end"), ("(", " par skip)")])
        {
            let program = [&before.repeat(990), "deep := 1", &after.repeat(990)].concat();
            Driver::new(&program, 80, 24)
                .shows("▶")
                .keys("s")
                .shows("─ S-ASS")
                .keys("d")
                .shows("Derivation of this step");
        }
    });
}

#[test]
fn fine_highlights_the_redex_inside_the_expression() {
    let mut driver = Driver::new("multiply-add", 80, 24);
    let redexes = [0; 6].map(|_| [driver.highlighted(2), driver.keys("s").highlighted(0)].concat());
    assert_eq!(redexes, ["x", "y", "2 * 3", "z", "6 + 4", "w := 10"]);
}

#[test]
fn the_trace_keeps_the_future_marks_edits_and_can_be_jumped_through() {
    let mut driver = Driver::new("factorial", 80, 24);
    driver.keys("9s5S").shows("  5 S-SEQ.SKIP").keys("\t3j\r").shows("▶  7");
    driver.keys(":set x = 2\r").shows("set x ⟨").keys("S").shows("x ↦ 4").keys("G").shows("y ↦ 10");
}

#[test]
fn the_command_line_completes_and_remembers() {
    let mut driver = Driver::new("collatz", 80, 24);
    driver
        .keys(":re\t")
        .shows("reverse-next  reverse-finish")
        .keys("\x1b:wat\tro\t")
        .shows(":watch rounds");
    driver.keys("\r").shows("Stop 1: watch rounds").keys(":↑\r").shows("Removed stop 1");
}

#[test]
fn the_quiz_hides_the_answer_explains_it_and_keeps_score() {
    let mut driver = Driver::new("y := x + 41; y := 0", 80, 24);
    let asking = driver.keys("Ggz").screen();
    assert!(
        !asking.contains("y ↦") && !asking.contains("Next") && asking.matches("S-ASS").count() == 1,
        "{asking}"
    );
    driver.keys("140\r").shows("The value is 41, not 40").shows("x + 41 is 41").shows("score 1/2");
    driver.keys(" 2").shows("Right: S-SEQ.SKIP").keys("gs141\r").shows("✓ Right: S-ASS");
    driver.keys("z").shows("2 of 3 right");
}

#[test]
fn an_outcome_can_be_followed() {
    Driver::new("race", 80, 24)
        .keys(":outcomes\r")
        .shows("3 outcomes")
        .keys("↓\r")
        .shows("terminated")
        .shows("L ↦ 1")
        .keys("gG")
        .shows("L ↦ 1");
}

#[test]
fn a_huge_value_is_shortened_until_it_is_opened() {
    let mut driver = Driver::new("factorial", 80, 24);
    driver
        .keys(":set x = 300\rG")
        .shows("(615 digits)")
        .keys("↓↓")
        .shows("Enter shows every digit")
        .keys("\r")
        .shows("30605751221644063603");
}

#[test]
fn clicks_select_set_breakpoints_and_jump() {
    let mut driver = Driver::new("factorial", 80, 24);
    driver
        .keys("Gv")
        .click(2, 6)
        .shows("Stop 1: break 5")
        .click(2, 20)
        .shows("▶  0")
        .click(50, 2)
        .keys("w")
        .shows("watch x");
}

#[test]
fn warnings_are_shown_and_m_keeps_the_stops() {
    let mut driver = Driver::new("while x > 1 do y := 1; x := 0", 80, 24);
    driver
        .shows("warning: line 1")
        .keys(":warnings\r")
        .shows("to include it")
        .keys("\x1b:watch x\rm\r")
        .shows("imp")
        .keys("c")
        .shows("watch x: unset → 0");
}

/// Runs itself again in a pseudo-terminal, where it takes the screen and panics.
#[cfg(unix)]
#[test]
fn a_panic_restores_the_terminal() {
    const INSIDE: &str = "WHILST_TEST_PANICS";
    if std::env::var_os(INSIDE).is_some() {
        std::mem::forget(
            screen::Screen::enter(Appearance {
                charset: Charset::Ascii,
                colors: Colors::Off,
                uses_mouse: true,
            })
            .unwrap(),
        );
        panic!("on purpose");
    }
    let mut command = terminal::command(
        std::env::current_exe().unwrap().to_str().unwrap(),
        &["a_panic_restores", "--nocapture"],
    );
    command.env(INSIDE, "1");
    command.env("RUST_BACKTRACE", "0");
    let mut terminal = terminal::Terminal::start(command);
    let screen = terminal.shows("on purpose").parser.screen();
    assert!(
        !screen.alternate_screen()
            && !screen.hide_cursor()
            && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
    );
}
