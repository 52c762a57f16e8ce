//! Configurations and judgments, in the notation of each rule set.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::render::program::names::{Names, unlike_variables};
use crate::render::{Charset, Ink, Printer, Style, Text, words};
use crate::semantics::{
    Bindings, Condition, Configuration, Evaluation, Finish, Judgment, Machine, RuleSet, State,
};
use crate::syntax::{Sort, Term, Tree, VarId};
use crate::value::Value;

/// How wide a part may be before it gets a name; `None` for any width.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Abbreviate {
    pub statements: Option<usize>,
    pub heaps: Option<usize>,
    /// Writes a heap that is nearly the first one as E[x ↦ 1].
    pub shows_updates: bool,
}

impl Abbreviate {
    pub const NOTHING: Abbreviate =
        Abbreviate { statements: None, heaps: None, shows_updates: false };
}

pub(crate) struct Notation<'a> {
    machine: &'a Machine,
    charset: Charset,
    style: Style,
    /// The width at which a judgment is cut off.
    pub limit: usize,
    abbreviate: Abbreviate,
    names: Names,
    heaps: Vec<(Bindings, String)>,
    heap_index: FxHashMap<Arc<[(VarId, Value)]>, usize>,
}

/// `{x ↦ 1, y ↦ 2}`
pub(crate) fn heap_text<'v>(
    tree: &Tree,
    entries: impl Iterator<Item = (VarId, &'v Value)>,
    style: Style,
    text: &mut Text,
) {
    write_bindings(tree, entries, style, text.symbol("{"));
    text.symbol("}");
}

fn write_bindings<'v>(
    tree: &Tree,
    entries: impl Iterator<Item = (VarId, &'v Value)>,
    style: Style,
    text: &mut Text,
) {
    let mut printer = Printer::new(tree, text, style);
    for (index, (var, value)) in entries.enumerate() {
        if printer.text.is_cut() {
            break;
        }
        printer
            .symbol(if index > 0 { ", " } else { "" })
            .variable(var)
            .symbol(" ↦ ")
            .value(value, Sort::Number);
    }
}

fn entries(heap: &Bindings) -> impl Iterator<Item = (VarId, &Value)> {
    heap.entries.iter().map(|(var, value)| (*var, value))
}

impl<'a> Notation<'a> {
    pub fn new(
        machine: &'a Machine,
        charset: Charset,
        style: Style,
        abbreviate: Abbreviate,
    ) -> Notation<'a> {
        let names = Names::wider_than(abbreviate.statements);
        Notation {
            machine,
            charset,
            style,
            limit: usize::MAX,
            abbreviate,
            names,
            heaps: Vec::new(),
            heap_index: FxHashMap::default(),
        }
    }

    /// For a trace. IMP's notes write a sequence without brackets there.
    pub fn of_trace(machine: &'a Machine, charset: Charset, style: Style) -> Notation<'a> {
        let style = Style { is_flat: machine.settings.rule_set == RuleSet::Imp, ..style };
        Notation::new(machine, charset, style, Abbreviate::NOTHING)
    }

    pub fn machine(&self) -> &'a Machine {
        self.machine
    }

    pub fn charset(&self) -> Charset {
        self.charset
    }

    fn rule_set(&self) -> RuleSet {
        if self.machine.is_listing() { RuleSet::Classic } else { self.machine.settings.rule_set }
    }

    pub fn arrow(&self) -> &'static str {
        if self.machine.is_listing() { "⇝" } else { "→" }
    }

    fn printer<'t>(&'t mut self, text: &'t mut Text) -> Printer<'t> {
        Printer::new(self.machine.tree(), text, self.style).abbreviating(&mut self.names)
    }

    fn part(&mut self, write: impl FnOnce(&mut Self, &mut Text)) -> Text {
        let mut text = Text::limited(self.charset, self.limit);
        write(self, &mut text);
        text
    }

    /// The residual program, or for WHILE3ADDR the program counter.
    pub fn control(&mut self, term: &Term) -> Text {
        self.part(|this, text| match term.counter() {
            Some(address) => _ = text.push(Ink::Number, &address.to_string()),
            None => this.printer(text).term(term),
        })
    }

    /// ⟨S, E⟩, H ; s or ⟨E, n⟩
    pub fn pair(&self, control: &Text, heap: &Text, text: &mut Text) {
        match self.rule_set() {
            _ if self.machine.is_listing() => {
                text.symbol("⟨").append(heap).symbol(", ").append(control).symbol("⟩")
            }
            RuleSet::Imp => text.append(heap).symbol(" ; ").append(control),
            _ => text.symbol("⟨").append(control).symbol(", ").append(heap).symbol("⟩"),
        };
    }

    pub fn state(&mut self, state: &State) -> Text {
        let machine = self.machine;
        let control = self.control(&machine.residual(state));
        let heap =
            self.part(|this, text| heap_text(machine.tree(), state.heap.store(), this.style, text));
        let mut text = Text::new(self.charset);
        self.pair(&control, &heap, &mut text);
        text
    }

    fn configuration(&mut self, configuration: &Configuration, text: &mut Text) {
        let (control, heap) = (self.control(&configuration.term), self.heap(&configuration.heap));
        self.pair(&control, &heap, text);
    }

    /// The left of a big-step judgment, with its arrow.
    fn subject(&mut self, control: &Text, heap: &Bindings, text: &mut Text) {
        let heap = self.heap(heap);
        match self.rule_set() {
            RuleSet::Fine => _ = text.append(&heap).symbol(" ⊢ ").append(control),
            _ => self.pair(control, &heap, text),
        }
        text.symbol(" ⇓ ");
    }

    pub fn judgment(&mut self, judgment: &Judgment) -> Text {
        let tree = self.machine.tree();
        self.part(|this, text| match judgment {
            Judgment::Evaluates { expr, heap, result } => {
                let control = this.part(|this, text| this.printer(text).expr(*expr));
                this.subject(&control, heap, text);
                match result {
                    Evaluation::Value(value) => {
                        _ = this.printer(text).value(value, tree[*expr].sort())
                    }
                    Evaluation::Aborts => _ = text.push(Ink::Keyword, "abort"),
                    Evaluation::Fails => _ = text.push(Ink::Bad, "?"),
                }
            }
            Judgment::Executes { from, result } => {
                let control = this.control(&from.term);
                this.subject(&control, &from.heap, text);
                match result.clone() {
                    Some((Finish::Plain, heap)) => _ = text.append(&this.heap(&heap)),
                    Some((Finish::Skip, heap)) => {
                        this.configuration(&Configuration { term: Term::skip(), heap }, text)
                    }
                    Some((Finish::Abort, heap)) => {
                        this.configuration(&Configuration { term: Term::abort(), heap }, text)
                    }
                    None => _ = text.push(Ink::Bad, "?"),
                }
            }
            Judgment::Steps { from, to } => {
                this.configuration(
                    from,
                    text.symbol(if this.machine.is_listing() { "P ⊢ " } else { "" }),
                );
                this.configuration(to, text.symbol(" ").symbol(this.arrow()).symbol(" "));
            }
            Judgment::Reduces { expr, heap, before, after } => {
                let control =
                    this.part(|this, text| _ = this.printer(text).operand(*expr, before, 0));
                let heap = this.heap(heap);
                this.pair(&control, &heap, text);
                text.symbol(if tree[*expr].sort() == Sort::Number { " →a " } else { " →b " });
                this.printer(text).operand(*expr, after, 0);
            }
        })
    }

    pub fn condition(&mut self, condition: &Condition) -> Text {
        self.part(|this, text| match condition {
            Condition::Lookup(heap, var, value) => {
                let heap = this.heap(heap);
                this.printer(text.append(&heap))
                    .symbol("(")
                    .variable(*var)
                    .symbol(") = ")
                    .value(value, Sort::Number);
            }
            Condition::Computes(operator, left, right, sort, result) => {
                let (open, close) = if *sort == Sort::Number { ("", " = ") } else { ("(", ") = ") };
                let mut printer = this.printer(text);
                printer
                    .symbol(open)
                    .value(left, Sort::Number)
                    .infix(*operator)
                    .value(right, Sort::Number);
                printer.symbol(close).value(result, *sort);
            }
            Condition::Sign(value) => {
                let relation = if value.is_positive() { " > " } else { " ≤ " };
                this.printer(text)
                    .value(value, Sort::Number)
                    .symbol(relation)
                    .value(&Value::ZERO, Sort::Number);
            }
            Condition::Runs(ends) => {
                this.configuration(&ends[0], text);
                this.configuration(&ends[1], text.symbol(" →* "));
            }
            Condition::Fetch(instruction) => {
                let address = this.control(instruction);
                this.printer(text.symbol("P[").append(&address).symbol("] = ")).term(instruction);
            }
            Condition::Fails(fault) => {
                _ = text.push(Ink::Bad, &format!("✗ {}", words::cause(this.machine, fault)))
            }
        })
    }

    fn whole_heap(&self, heap: &Bindings, limit: usize) -> Text {
        let mut text = Text::limited(self.charset, limit);
        write_bindings(self.machine.tree(), entries(heap), self.style, text.symbol("{"));
        text.symbol(if heap.is_partial { ", …}" } else { "}" });
        text
    }

    /// `base[x ↦ 1]`, if `heap` differs from the heap of that name in little.
    fn as_update(&self, heap: &Bindings, (base, name): &(Bindings, String)) -> Option<Text> {
        const MOST_UPDATES: usize = 2;
        let machine = self.machine;
        let is_new = |&(var, value): &(VarId, &Value)| {
            base.namesake(machine, var).is_none_or(|(_, old)| old != *value)
        };
        let updates: Vec<_> = entries(heap).filter(is_new).take(MOST_UPDATES + 1).collect();
        let keeps_all = entries(base).all(|(var, _)| heap.namesake(machine, var).is_some());
        if updates.len() > MOST_UPDATES || !keeps_all {
            return None;
        }
        let mut text = Text::of(self.charset, Ink::Meta, name);
        if !updates.is_empty() {
            write_bindings(machine.tree(), updates.into_iter(), self.style, text.symbol("["));
            text.symbol("]");
        }
        Some(text)
    }

    pub(crate) fn heap(&mut self, heap: &Bindings) -> Text {
        let whole = self.whole_heap(heap, self.abbreviate.heaps.unwrap_or(self.limit));
        if !whole.is_cut() || self.abbreviate.heaps.is_none() {
            return whole;
        }
        let first = self.heaps.first().filter(|_| self.abbreviate.shows_updates);
        if let Some(update) = first.and_then(|first| self.as_update(heap, first)) {
            return update;
        }
        let position =
            *self.heap_index.entry(Arc::clone(&heap.entries)).or_insert(self.heaps.len());
        if position == self.heaps.len() {
            let stem = if self.rule_set() == RuleSet::Imp { "H" } else { "E" };
            let name =
                if position == 0 { stem.to_owned() } else { self.charset.numbered(stem, position) };
            self.heaps.push((heap.clone(), unlike_variables(name, self.machine.tree())));
        }
        Text::of(self.charset, Ink::Meta, &self.heaps[position].1)
    }

    /// What each abbreviation stands for, cut off at `limit`.
    pub fn legend(&mut self, limit: usize) -> Vec<Text> {
        const LONG_HEAP: usize = 60;
        self.names.widest = None;
        let charset = self.charset;
        let entry = |name: &str| {
            let mut text = Text::limited(charset, limit);
            text.push(Ink::Meta, name).symbol(" = ");
            text
        };
        let mut legend = Vec::new();
        for (named, name) in self.names.given.clone() {
            let mut text = entry(&name);
            named.write(&mut self.printer(&mut text));
            legend.push(text);
        }
        for (position, (heap, name)) in self.heaps.iter().enumerate() {
            let previous =
                position.checked_sub(1).filter(|_| self.whole_heap(heap, LONG_HEAP).is_cut());
            let update = previous.and_then(|previous| self.as_update(heap, &self.heaps[previous]));
            legend.push(
                entry(name).append(&update.unwrap_or_else(|| self.whole_heap(heap, limit))).clone(),
            );
        }
        legend
    }
}
