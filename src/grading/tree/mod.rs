//! `grade --tree`: marks a written derivation tree, node by node.
//!
//! `latex.rs`, `bars.rs` and `rows.rs` each read a layout into a `WrittenTree`, whose nodes are still
//! text. `claims.rs` reads those, and `check.rs`, which is the file to read first, judges them.

mod bars;
mod check;
mod claims;
mod latex;
mod phrases;
pub(crate) mod reasons;
pub(crate) mod report;
mod rows;
mod written;

use std::collections::BTreeSet;
use std::sync::Arc;

use self::check::Checker;
use self::claims::{Claim, ClaimReader, is_heap};
use self::phrases::Phrases;
use self::rows::{Row, read_reason};
use self::written::{Refusal, Words, WrittenTree};
use super::GradeVerdict;
use super::labels::BigStepNames;
use super::meaning::NameResolver;
use super::read::formulas::Formulas;
use super::read::heap::WrittenHeap;
use super::read::latex::{INFERENCE, LINE_BREAK, Mark, ROW_BREAK, is_latex, with_marks};
use super::read::own_notation::OwnNotation;
use super::read::plain::struck_line;
use super::read::vocabulary::{Vocabulary, key};
use super::read::{Answer, Written};
use crate::load::rule_sets;
use crate::render::exact;
use crate::semantics::{Goal, Machine, Semantics, Sign};
use crate::syntax::JudgmentForms;
use crate::value::Value;

#[derive(Clone)]
pub(crate) struct NodeGrade {
    pub line: usize,
    pub verdict: GradeVerdict,
    /// Empty if it is correct.
    pub reason: String,
    /// Whether its own text could be read.
    is_understood: bool,
    /// The line of an unreadable node that it rests on.
    doubt: Option<usize>,
}

/// A node as it was read.
pub(crate) struct MarkedNode {
    pub text: String,
    pub label: Option<String>,
    pub premises: Vec<usize>,
    /// `None` for a side condition.
    pub grade: Option<NodeGrade>,
}

#[derive(Default)]
pub(crate) struct TreeGrade {
    /// Why the answer is no tree at all.
    refusal: Option<Refusal>,
    nodes: Vec<MarkedNode>,
    root: usize,
}

/// Grades any number of trees of one program.
pub(crate) struct TreeGrader {
    machine: Arc<Machine>,
    goal: Goal,
    max_nodes: usize,
    vocabulary: Vocabulary,
    rule_names: BigStepNames,
    judgments: JudgmentForms,
    notations: Vec<OwnNotation>,
    phrases: Phrases,
    formulas: Formulas,
}

impl NodeGrade {
    fn new(line: usize, verdict: GradeVerdict, reason: String) -> NodeGrade {
        NodeGrade { line, verdict, reason, is_understood: true, doubt: None }
    }
}

impl TreeGrade {
    pub fn unreadable(cause: String) -> TreeGrade {
        TreeGrade { refusal: Some((cause, None)), ..TreeGrade::default() }
    }

    /// The judgments, in the order of their lines.
    pub fn grades(&self) -> Vec<&NodeGrade> {
        let mut grades = Vec::from_iter(self.nodes.iter().filter_map(|node| node.grade.as_ref()));
        grades.sort_by_key(|grade| grade.line);
        grades
    }

    /// The verdict, with the line and the reason of the first node that decides it.
    pub fn summary(&self) -> (GradeVerdict, Option<usize>, &str) {
        let flawed =
            self.grades().into_iter().filter(|grade| grade.verdict != GradeVerdict::Correct);
        match (
            &self.refusal,
            flawed
                .min_by_key(|grade| (grade.verdict != GradeVerdict::Wrong, grade.doubt.is_some())),
        ) {
            (Some((reason, line)), _) => (GradeVerdict::Unreadable, *line, reason),
            (_, Some(grade)) => (grade.verdict, Some(grade.line), &grade.reason),
            _ => (GradeVerdict::Correct, None, ""),
        }
    }
}

/// Whether the plain text of an answer has an inference or a big step in it.
pub(super) fn looks_like_one(plain: &str, semantics: &Semantics) -> bool {
    let forms = semantics.judgment_forms();
    let is_big_step =
        |row: &str| forms.cuts(row).any(|parts| WrittenHeap::at(parts.result).is_some());
    plain.contains(['⇓', INFERENCE])
        || plain.lines().take(200).any(|row| bars::has_bar(row) || is_big_step(row))
}

fn rows_of(text: &str) -> Vec<Row> {
    let mut line = 1;
    let rows = text.split_inclusive(['\n', ROW_BREAK]).map(|row| {
        let first = line;
        line += row.matches(['\n', LINE_BREAK]).count();
        Row { text: row.replace(['\n', ROW_BREAK, LINE_BREAK], ""), line: first }
    });
    rows.collect()
}

/// Reads whichever layout `answer` has.
fn read_layout(answer: &str, tree: &mut WrittenTree<'_>) -> Result<(), Refusal> {
    let endless = || ("its LaTeX macros never end".to_owned(), None);
    let typeset = is_latex(answer).then(|| with_marks(answer).ok_or_else(endless)).transpose()?;
    if let Some(typeset) = typeset
        .as_ref()
        .filter(|typeset| typeset.marks.iter().any(|(_, mark)| matches!(mark, Mark::Tree(_))))
    {
        return latex::read(answer, typeset, tree);
    }
    let mut rows = rows_of(typeset.as_ref().map_or(answer, |typeset| &typeset.text));
    rows::take_definitions(&mut rows, tree);
    let is_inference =
        |pair: &[Row]| bars::has_bar(&pair[0].text) && written::has_arrow(&pair[1].text);
    match () {
        () if rows::is_numbered(&rows) => rows::read_numbered(&rows, tree),
        () if rows.windows(2).any(is_inference) => bars::read(&rows, tree),
        () => rows::read_outline(&rows, tree),
    }
}

impl TreeGrader {
    /// `goal` is what the root has to be about.
    pub fn new(shared: Arc<Machine>, goal: Goal, max_nodes: usize) -> TreeGrader {
        let machine = &*shared;
        // A student may write a judgment as another book does.
        let books = std::iter::once(&machine.semantics).chain(rule_sets::built_in());
        let templates = books.flat_map(|book| {
            [Sign::BigStep, Sign::Number, Sign::Condition].map(|sign| book.sign(sign))
        });
        let formulas = Formulas::of(goal.environment.heap());
        TreeGrader {
            goal,
            max_nodes,
            vocabulary: Vocabulary::of(machine),
            rule_names: BigStepNames::of(machine),
            judgments: JudgmentForms::new(&Vec::from_iter(templates)),
            notations: OwnNotation::of(&machine.semantics, &formulas),
            formulas,
            phrases: Phrases::new(machine),
            machine: shared,
        }
    }

    /// A heap in a notation that the grammar knows.
    fn usual_heap(&self, text: &str) -> String {
        let usual = self.notations.iter().find_map(|notation| notation.usual_heap(text));
        self.formulas.marked(usual.as_deref().unwrap_or(text))
    }

    fn number(&self, text: &str) -> Option<Value> {
        Value::parse(&text.replace(['−', '–'], "-").replace([' ', '(', ')'], ""))
            .or_else(|| self.formulas.value(text))
    }

    /// Writes out the long numbers that `derive` has shortened, by finding them in its own tree.
    fn restore_numbers<'t>(&self, texts: impl Iterator<Item = &'t mut String>) {
        const MAX_RESTORED: usize = 500;
        let shortened = Vec::from_iter(texts.filter(|text| text.contains(" digits)")));
        let derive = || {
            self.machine.derive_to(&self.goal, self.goal.environment.heap(), self.max_nodes).ok()
        };
        let Some(derivation) = shortened.first().and_then(|_| derive()) else { return };
        let long =
            BTreeSet::from_iter(derivation.values().filter(|value| value.brief().contains('…')));
        for text in shortened {
            *text = text.replace("...", "…");
            for value in long
                .iter()
                .take(MAX_RESTORED)
                .filter(|value| text.contains(&*value.brief()))
                .collect::<Vec<_>>()
            {
                *text = text.replace(&*value.brief(), &value.to_string());
            }
        }
    }

    pub fn grade(&self, answer: &str) -> TreeGrade {
        self.mark(answer)
            .unwrap_or_else(|refusal| TreeGrade { refusal: Some(refusal), ..TreeGrade::default() })
    }

    fn mark(&self, answer: &str) -> Result<TreeGrade, Refusal> {
        if let line @ Some(_) = struck_line(answer) {
            return Err(("something here is struck out".to_owned(), line));
        }
        let words = Words {
            is_variable: &|name| self.vocabulary.variable(name).is_some(),
            is_rule: &|text| {
                read_reason(text).0.is_some_and(|name| self.rule_names.looks_like_one(&name))
            },
            max_nodes: self.max_nodes,
        };
        let mut tree = WrittenTree::new(&words);
        // LaTeX has one sign for a power and for `and`, and `derive` puts spaces around only the second.
        let answer = answer.replace(r"\ ${\wedge}$", r"\ \land").replace(r"${\wedge}$", "^");
        read_layout(&answer, &mut tree)?;
        let root = tree.root()?;
        let (texts, bodies) = (
            tree.nodes.iter_mut().map(|node| &mut node.text),
            tree.definitions.iter_mut().map(|(_, body, _)| body),
        );
        self.restore_numbers(texts.chain(bodies));
        let claims = self.claims(&tree, root)?;

        let (machine, count) = (&*self.machine, claims.len());
        let mut checker = Checker {
            grader: self,
            machine,
            nodes: &tree.nodes,
            claims: &claims,
            grades: vec![None; count],
            results: vec![None; count],
            has_near_miss: false.into(),
            input_lost_at: None,
        };
        checker.check_root(root, &self.goal);
        let marked = checker.grades.into_iter().zip(tree.nodes);
        let nodes = marked.map(|(grade, node)| MarkedNode {
            text: node.text,
            label: node.label,
            premises: node.premises,
            grade,
        });
        Ok(TreeGrade { refusal: None, nodes: nodes.collect(), root })
    }

    /// Reads each node. What the root leaves undefined stands for the program and its initial heap.
    fn claims(&self, tree: &WrittenTree<'_>, root: usize) -> Result<Vec<Claim>, Refusal> {
        let bodies =
            Vec::from_iter(tree.definitions.iter().map(|(_, body, _)| self.usual_heap(body)));
        let mut answer = Answer::default();
        for ((name, _, line), body) in tree.definitions.iter().zip(&bodies) {
            let heap = WrittenHeap::at(body).filter(|_| is_heap(body));
            let is_phrase = heap.as_ref().is_none_or(|heap| !heap.is_evident());
            let tables = [(heap.is_some(), &mut answer.heaps), (is_phrase, &mut answer.phrases)];
            for (_, table) in tables.into_iter().filter(|(belongs, _)| *belongs) {
                if table.insert(key(name), body).is_some_and(|earlier| earlier != body) {
                    return Err((format!("`{name}` is defined twice"), Some(*line)));
                }
            }
        }
        let parts = self
            .judgments
            .cuts(&tree.nodes[root].text)
            .map(|parts| (parts.subject, self.formulas.marked(parts.heap)))
            .find(|(_, heap)| is_heap(heap));
        answer.claims.extend(
            parts.iter().map(|(subject, heap)| {
                (super::read::Claim::Is(Written::new(Some(subject), heap)), 0)
            }),
        );
        let machine = &self.machine;
        let (program, initial) = (
            exact(machine.tree(), &self.goal.term),
            super::compare::listed(machine, self.goal.environment.heap()),
        );
        let names = NameResolver::new(&answer, &self.vocabulary, &program, &initial);
        let mut reader = ClaimReader { grader: self, names, heaps: Default::default() };
        Ok(tree.nodes.iter().map(|node| reader.read(&node.text)).collect())
    }
}
