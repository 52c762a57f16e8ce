//! A right trace is correct in any notation, and one false detail is never overlooked.

use std::cell::Cell;

use proptest::prelude::any;
use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg32;

use super::generate::{CONCURRENT, Case, SEQUENTIAL, case};
use super::naive::{A, S, seq};
use super::{for_all, load, run_to_end};
use crate::grading::{GradeVerdict, Grader};
use crate::load::{Loaded, RuleSource, rule_sets};
use crate::render::{Charset, Notation, Signs, Style, canonical_text};
use crate::semantics::{Ending, Machine, Output, Rule, Rules, Run, Schedule, Unset};
use crate::value::Value;

/// A configuration, with the arrow that leads to it.
#[derive(Clone)]
struct Line {
    steps: u64,
    rules: Rules,
    label: Option<Rule>,
    program: String,
    spelling: String,
    heap: Vec<(String, Value)>,
}

struct Dice(Pcg32);

impl Dice {
    fn below(&mut self, count: usize) -> usize {
        self.0.next_u32() as usize % count
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }
}

fn lines(loaded: &Loaded, schedule: &Schedule, last: u64, dice: &mut Dice) -> Vec<Line> {
    let machine = &*loaded.machine;
    let (mut run, mut lines) = (Run::new(loaded.start(), Output::keeping(0)), Vec::<Line>::new());
    while lines.is_empty() || run.step < last {
        let steps =
            if lines.is_empty() { 0 } else { dice.pick(&[1, 1, 1, 2, 3]).min(last - run.step) };
        let mut rules = Rules::empty();
        for _ in 0..steps {
            let before = run.state.program.clone();
            let step = run.step_by(machine, schedule, None).unwrap();
            rules |= machine.congruences(&before, step).into_iter().collect::<Rules>() | step.rule;
        }
        let label = rules.iter().nth(dice.below(2 * rules.len() + 1));
        let term = machine.residual(&run.state);
        let charset = dice.pick(&[Charset::Unicode, Charset::Ascii]);
        let program = Notation::of_trace(machine, charset, Style::EXACT).control(&term).to_string();
        let heap =
            run.state.heap.store().map(|(at, value)| (machine.label(&at), value.clone())).collect();
        lines.push(Line {
            steps,
            rules,
            label,
            program,
            spelling: canonical_text(machine.tree(), &term),
            heap,
        });
    }
    lines
}

/// Makes one thing false, where a run has only one way to go. Returns whether it could.
fn spoil(machine: &Machine, lines: &mut [Line], dice: &mut Dice) -> bool {
    let (at, all) = (dice.below(lines.len()), lines.to_vec());
    let line = &mut lines[at];
    match dice.below(4) {
        0 if !line.heap.is_empty() => {
            let binding = dice.below(line.heap.len());
            line.heap[binding].1 = line.heap[binding].1.plus(1);
        }
        1 if let Some(other) = Some(dice.pick(&all))
            .filter(|other| other.spelling != line.spelling && !other.program.is_empty()) =>
        {
            line.program = other.program
        }
        2 if at > 0 => line.steps = dice.pick(&[line.steps - 1, line.steps + 1]),
        3 if at > 0 => {
            let is_unused = |&rule: &Rule| {
                line.rules.iter().all(|used| machine.rule_name(used) != machine.rule_name(rule))
            };
            line.label = Some(
                dice.pick(&machine.small_step_rules().iter().filter(is_unused).collect::<Vec<_>>()),
            );
        }
        _ => return false,
    }
    true
}

struct Student<'a> {
    machine: &'a Machine,
    dice: Dice,
    definitions: Vec<String>,
    is_exact: bool,
}

impl Student<'_> {
    fn heap(&mut self, lines: &[Line], at: usize) -> String {
        let mut heap = lines[at].heap.clone();
        if self.machine.behaviour.unset == Unset::Zero && self.dice.below(2) == 0 {
            heap.retain(|(_, value)| *value != Value::ZERO);
        }
        let turn = self.dice.below(heap.len().max(1));
        heap.rotate_left(turn);
        let join = |heap: &[(String, Value)], form: &str, separator: &str| {
            let bindings = heap
                .iter()
                .map(|(name, value)| form.replace('V', &value.to_string()).replace('X', name));
            bindings.collect::<Vec<_>>().join(separator)
        };
        let sign = self.dice.pick(&["X ↦ V", "X|->V", "X = V", "X := V", "X -> V"]);
        let keeps_all = lines[0]
            .heap
            .iter()
            .all(|(name, _)| lines[at].heap.iter().any(|(kept, _)| kept == name));
        let changes: Vec<_> = lines[at]
            .heap
            .iter()
            .filter(|binding| !lines[0].heap.contains(binding))
            .cloned()
            .collect();
        let written = match self.dice.below(9) {
            0 => format!("[{}]", join(&heap, sign, ", ")),
            1 => format!("·{}", join(&heap, ", X ↦ 7, X ↦ V", "")),
            2 if !heap.is_empty() => {
                format!("({} ; empty_st)", join(&heap, "X !-> V ; X !-> 7", " ; "))
            }
            // Left undefined, σ is the true start, whatever has been spoilt.
            3..=6 if keeps_all && (at > 0 || !self.is_exact) => format!(
                "σ{}",
                join(&changes, self.dice.pick(&["[X ↦ V]", "[V/X]", "(X := V)"]), "")
            ),
            _ => format!("{{{}}}", join(&heap, sign, ", ")),
        };
        if at == 0 && !written.starts_with('σ') {
            self.definitions.push(format!("σ = {written}"));
            return "σ".to_owned();
        } else if self.dice.below(4) > 0 {
            return written;
        }
        let name = format!("{}{}", self.dice.pick(&["s", "σ_", "H"]), self.definitions.len() + 1);
        self.definitions.push(format!("{name} = {written}"));
        name
    }

    fn configuration(&mut self, lines: &[Line], at: usize) -> String {
        let (heap, mut program) = (self.heap(lines, at), lines[at].program.clone());
        if program.is_empty() {
            return heap;
        } else if self.dice.below(5) == 0 && !self.machine.has_procedures() {
            let name = format!("C{}", self.definitions.len());
            self.definitions.push(format!("{name} = {program}"));
            program = name;
        }
        let program = program.replace("; ", self.dice.pick(&["; ", ";", " ; ", ";\n    "]));
        let form = self.dice.pick(&[
            "⟨P, H⟩",
            "<P, H>",
            "(P, H)",
            "⟨ H , P ⟩",
            "<H, P>",
            "H; P",
            "P / H",
            "⟨P,\n  H⟩",
        ]);
        let (before, after) = form.split_once('P').unwrap();
        format!("{}{program}{}", before.replace('H', &heap), after.replace('H', &heap))
    }

    fn arrow(&mut self, steps: u64) -> String {
        let count = match self.dice.below(5) {
            0 if !self.is_exact => self.dice.pick(&["*", "+", "^*"]).to_owned(),
            _ if steps == 1 => String::new(),
            1 => "⁰¹²³⁴".chars().nth(steps as usize).unwrap().to_string(),
            _ => self.dice.pick(&["N", "^N", "^{N}"]).replace('N', &steps.to_string()),
        };
        format!("{}{count}", self.dice.pick(&["→", "->", "-->", "⇒", "=>", "⟶"]))
    }

    fn answer(&mut self, lines: &[Line]) -> String {
        let mut text = self.configuration(lines, 0);
        for (at, line) in lines.iter().enumerate().skip(1) {
            let signs = Signs::new(
                &self.machine.semantics,
                self.dice.pick(&[Charset::Unicode, Charset::Ascii]),
            );
            let name = line.label.map(|rule| signs.name(rule)).unwrap_or_default();
            let name = self.dice.pick(&[name.to_lowercase(), name.clone(), name]);
            let forms: &[&str] = match line.label {
                None => &["\nA C", " A\nC", " A C", "\n7. A C", "\nNow we get:\nA C"],
                Some(_) => &[
                    "\nA C  [L]",
                    "\n[L] A C",
                    "\nA[L] C",
                    " A C  (by L)",
                    "\n7  L A C",
                    "\nA C  // L\n",
                ],
            };
            let (form, arrow, configuration) =
                (self.dice.pick(forms), self.arrow(line.steps), self.configuration(lines, at));

            text.extend(form.chars().map(|part| match part {
                'A' => arrow.clone(),
                'C' => configuration.clone(),
                'L' => name.clone(),
                other => other.to_string(),
            }));
        }
        let (before, after) =
            self.definitions.split_at(self.dice.below(self.definitions.len() + 1));
        let before: String =
            before.iter().map(|definition| format!("let {definition}\n")).collect();
        let after = if after.is_empty() {
            String::new()
        } else {
            format!("where {}", after.join(self.dice.pick(&[",\n", "\n", ", "])))
        };
        let answer = format!("Exercise 3\n{before}\n{text}\n{after}");
        if self.dice.below(4) > 0 || answer.contains('"') {
            return answer;
        }
        let escaped = answer
            .replace('\\', "\\backslash ")
            .replace("\\backslash /", "\\backslash/")
            .replace("^{", "^(")
            .replace('{', "\\{")
            .replace('}', "\\}")
            .replace('%', "\\%")
            .replace('&', "\\&");
        let escaped = (0..5).fold(escaped, |text, count| {
            text.replace(&format!("^({count}\\}}"), &format!("^{{{count}}}"))
        });
        let commands = [
            ("⟨", "\\langle "),
            ("⟩", "\\rangle "),
            ("↦", "\\mapsto "),
            ("σ", "{\\sigma}"),
            ("~", "\\sim "),
            ("skip", "\\mathbf{skip}"),
            ("\n", " \\\\ "),
        ];
        format!(
            "\\begin{{gather}}{}",
            commands.iter().fold(escaped, |text, (plain, command)| text.replace(plain, command))
        )
    }
}

/// A program under some rule set, and a right trace of it to its end.
fn question(case: &Case, seed: u64, dice: &mut Dice) -> Option<(Loaded, Grader, Vec<Line>)> {
    let mut overrides = case.overrides();
    let built_in = rule_sets::names().nth(dice.below(14));
    overrides.rule_set = built_in.map(RuleSource::BuiltIn).or(overrides.rule_set);
    let (loaded, schedule) = (load(&case.text(), &overrides), Schedule::Random { seed });
    let (ending, end) = run_to_end(&loaded, &schedule, 30);
    let lines = lines(&loaded, &schedule, end.step, dice);
    let is_fit =
        !matches!(ending, Ending::StepLimit | Ending::Diverges(_)) && !lines[0].program.is_empty();
    is_fit.then(|| (loaded.clone(), Grader::new(loaded, overrides, None), lines))
}

#[test]
fn a_right_answer_with_one_part_made_unreadable_is_never_wrong() {
    /// Each leaves the answer as true as it was, for a person.
    const GARBLES: &[(&str, &[&str])] = &[
        (" ↦ ", &[" ↦ 0 + ", " becomes ", " ⇸ ", " ↦ the number "]),
        ("|->", &["|-> 1 * ", " is now "]),
        ("σ[", &["σ with [", "σ † [", "σ except that [", "σ⟦"]),
        ("σ(", &["σ but (", "σ ◁ ("]),
        ("→", &["⟿", "→ⁿ ", "leads to"]),
        ("->", &["⤳", "->^k ", "gives"]),
        ("⟨", &["⦇", "the pair "]),
        ("⟩", &["⦈"]),
        (" := ", &[" ⇐ ", " gets "]),
        ("skip", &["nothing", "ε"]),
    ];
    let garbled = Cell::new(0);
    for_all(12, (case(SEQUENTIAL), any::<u64>()), |(case, seed)| {
        let mut dice = Dice(Pcg32::seed_from_u64(seed));
        let Some((loaded, grader, lines)) = question(&case, seed, &mut dice) else { return };
        let mut student =
            Student { machine: &loaded.machine, dice, definitions: Vec::new(), is_exact: false };
        let answer = student.answer(&lines);
        for (part, garbles) in GARBLES {
            let places = Vec::from_iter(answer.match_indices(part).map(|(at, _)| at));
            let Some(at) = (!places.is_empty()).then(|| student.dice.pick(&places)) else {
                continue;
            };
            let answer =
                [&answer[..at], student.dice.pick(garbles), &answer[at + part.len()..]].concat();
            let grade = grader.grade(&answer);
            let reason = crate::grading::report::reason(
                &loaded.machine,
                &grade,
                Charset::Unicode,
                crate::render::Audience::CommandLine,
            );
            assert_ne!(
                grade.verdict(),
                GradeVerdict::Wrong,
                "{answer}\nline {:?}: {reason:?}",
                grade.line
            );
            garbled.set(garbled.get() + u32::from(grade.verdict() == GradeVerdict::Unreadable));
        }
    });
    assert!(garbled.get() > 20, "{garbled:?}");
}

#[test]
fn the_trace_that_whilst_prints_is_correct() {
    let cases = proptest::prop_oneof![3 => case(SEQUENTIAL), 1 => case(CONCURRENT)];
    let comparisons = proptest::sample::select(&["<", "<=", ">", ">=", "="][..]);
    for_all(20, (cases, comparisons, any::<u64>()), |(mut case, comparison, seed)| {
        // Last, so that it comes to stand alone between the angle brackets.
        let compared = A::Op(comparison, Box::new(A::Var("x")), Box::new(A::Var("y")));
        case.program = seq(case.program, S::Assign("z", compared));
        let Some((loaded, grader, _)) =
            question(&case, seed, &mut Dice(Pcg32::seed_from_u64(seed)))
        else {
            return;
        };
        let (machine, schedule) = (&*loaded.machine, Schedule::Random { seed });
        for charset in [Charset::Unicode, Charset::Ascii] {
            let mut notation = Notation::of_trace(machine, charset, Style::EXACT);
            let mut run = Run::new(loaded.start(), Output::keeping(0));
            let mut trace = notation.state(&run.state).to_string();
            while run.step_by(machine, &schedule, None).is_ok() {
                trace += &format!(
                    "\n{} {}",
                    charset.convert(notation.arrow()),
                    notation.state(&run.state)
                );
            }
            let grade = grader.grade(&trace);
            let reason = crate::grading::report::reason(
                machine,
                &grade,
                charset,
                crate::render::Audience::CommandLine,
            );
            assert_eq!(
                grade.verdict(),
                GradeVerdict::Correct,
                "{trace}\nline {:?}: {reason:?}",
                grade.line
            );
        }
    });
}

#[test]
fn a_right_trace_is_correct_in_any_notation_and_a_false_one_never() {
    let (right, spoilt) = (Cell::new(0), Cell::new(0));
    let cases = proptest::prop_oneof![3 => case(SEQUENTIAL), 1 => case(CONCURRENT)];
    for_all(12, (cases, any::<u64>()), |(case, seed)| {
        let mut dice = Dice(Pcg32::seed_from_u64(seed));
        let Some((loaded, grader, lines)) = question(&case, seed, &mut dice) else { return };
        let machine = &*loaded.machine;
        let mut graded = |lines: &[Line], is_exact: bool| {
            let dice = Dice(Pcg32::seed_from_u64(dice.0.next_u64()));
            let answer = Student { machine, dice, definitions: Vec::new(), is_exact }.answer(lines);
            let grade = grader.grade(&answer);
            let reason = crate::grading::report::reason(
                machine,
                &grade,
                Charset::Unicode,
                crate::render::Audience::CommandLine,
            );
            (
                grade.verdict(),
                format!("{}\n{answer}\nline {:?}: {reason:?}", machine.semantics.name, grade.line),
            )
        };
        let (verdict, shown) = graded(&lines, false);
        assert_eq!(verdict, GradeVerdict::Correct, "{shown}");
        right.set(right.get() + 1);
        let mut spoiler = Dice(Pcg32::seed_from_u64(!seed));
        for _ in 0..if machine.can_branch() { 0 } else { 4 } {
            let mut changed = lines.clone();
            if spoil(machine, &mut changed, &mut spoiler) {
                let (verdict, shown) = graded(&changed, true);
                assert_ne!(verdict, GradeVerdict::Correct, "{shown}");
                spoilt.set(spoilt.get() + 1);
            }
        }
    });
    assert!(right.get() > 6 && spoilt.get() > 10, "{right:?} right, {spoilt:?} spoilt");
}
