//! Configurations and judgments, in the notation of each rule set.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::rule_book;
use crate::render::program::names::{Names, unlike_variables};
use crate::render::{Charset, Ink, Printer, Signs, Style, Text, words};
use crate::semantics::{
    BigResult, Bindings, Condition, Configuration, Evaluation, Guards, Judgment, Machine,
    ResultPart, Sign, State, Substitution,
};
use crate::syntax::{Location, Sort, Term};
use crate::value::Value;

/// Which parts of a judgment go by a name. It is the same parts in either charset.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Abbreviate {
    /// How wide a statement may be before it gets a name; `None` for any width.
    pub statements: Option<usize>,
    /// Whether every heap that is not empty gets a name.
    pub names_heaps: bool,
    /// Writes a heap that is nearly the first one as E[x ↦ 1].
    pub shows_updates: bool,
}

impl Abbreviate {
    pub const NOTHING: Abbreviate =
        Abbreviate { statements: None, names_heaps: false, shows_updates: false };
}

pub(crate) struct Notation<'a> {
    machine: &'a Machine,
    pub signs: Signs<'a>,
    charset: Charset,
    style: Style,
    /// The width at which a judgment is cut off.
    pub limit: usize,
    /// Whether the redex of the next judgment is highlighted.
    pub marks_redex: bool,
    abbreviate: Abbreviate,
    names: Names,
    heaps: Vec<(Bindings, String)>,
    heap_index: FxHashMap<Arc<[(Location, Value)]>, usize>,
}

fn entries(heap: &Bindings) -> impl Iterator<Item = (Location, &Value)> {
    heap.entries.iter().map(|(var, value)| (var.clone(), value))
}

impl<'a> Notation<'a> {
    pub fn new(
        machine: &'a Machine,
        charset: Charset,
        style: Style,
        abbreviate: Abbreviate,
    ) -> Notation<'a> {
        let names =
            Names::wider_than(abbreviate.statements, machine.semantics.sign(Sign::StatementLetter));
        Notation {
            machine,
            signs: Signs::new(&machine.semantics, charset),
            charset,
            style,
            limit: usize::MAX,
            marks_redex: false,
            abbreviate,
            names,
            heaps: Vec::new(),
            heap_index: FxHashMap::default(),
        }
    }

    /// The notation for a trace, where some textbooks write a sequence without brackets.
    pub fn of_trace(machine: &'a Machine, charset: Charset, style: Style) -> Notation<'a> {
        let style = Style { is_flat: machine.semantics.sign(Sign::Sequences) == "flat", ..style };
        Notation::new(machine, charset, style, Abbreviate::NOTHING)
    }

    pub fn arrow(&self) -> &'static str {
        self.machine.semantics.sign(Sign::Step)
    }

    fn printer<'t>(&'t mut self, text: &'t mut Text) -> Printer<'t> {
        Printer::new(self.machine.tree(), text, self.style)
            .with_signs(self.signs)
            .abbreviating(&mut self.names)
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

    /// As many of the bindings as fit `limit`.
    fn bindings<'v>(
        &self,
        entries: impl Iterator<Item = (Location, &'v Value)>,
        limit: usize,
    ) -> Text {
        let mut text = Text::limited(self.charset, limit);
        for (index, (var, value)) in entries.enumerate() {
            if text.is_cut() {
                break;
            }
            let mut number = Text::limited(self.charset, limit);
            Printer::new(self.machine.tree(), &mut number, self.style).value(value, Sort::Number);
            let name = Text::of(self.charset, Ink::Name, &self.machine.label(&var));
            text.symbol(if index > 0 { self.machine.semantics.sign(Sign::Separator) } else { "" })
                .append(
                    &self.signs.fill(Sign::Binding, &[("{variable}", &name), ("{value}", &number)]),
                );
        }
        text
    }

    /// `{x ↦ 1, y ↦ 2}`, cut off at `limit`. `is_partial` says that more are set.
    pub fn store<'v>(
        &self,
        entries: impl Iterator<Item = (Location, &'v Value)>,
        is_partial: bool,
        limit: usize,
    ) -> Text {
        let mut bindings = self.bindings(entries, limit);
        if is_partial {
            bindings.symbol(self.machine.semantics.sign(Sign::Separator)).symbol("…");
        }
        let sign =
            if bindings.width() == 0 && !bindings.is_cut() { Sign::EmptyHeap } else { Sign::Heap };
        self.signs.fill(sign, &[("{bindings}", &bindings)]).cut_to(limit)
    }

    pub fn state(&mut self, state: &State) -> Text {
        let control = self.control(&self.machine.residual(state));
        self.signs.configuration(&control, &self.store(state.heap.store(), false, self.limit))
    }

    fn configuration(&mut self, configuration: &Configuration, text: &mut Text) {
        let (control, heap) = (self.control(&configuration.term), self.heap(&configuration.heap));
        let is_marked = std::mem::take(&mut self.marks_redex);
        text.append(&self.signs.configuration(&control.marked(is_marked), &heap));
    }

    pub fn result(&mut self, result: &BigResult<Bindings>) -> Text {
        self.part(|this, text| {
            let (term, heap) = match result {
                BigResult::Heap(heap) if this.machine.can_abort() => (Term::skip(), heap),
                BigResult::Heap(heap) => (Term::finished(), heap),
                BigResult::Aborted(heap) => (Term::abort(), heap),
                BigResult::Named(form, parts) => {
                    let mut parts = parts.iter();
                    for words in &this.machine.program.extension.results[*form].template.words {
                        text.push(Ink::Keyword, words);
                        match parts.next() {
                            Some(ResultPart::Value(value)) => {
                                _ = this.printer(text).value(value, Sort::Number)
                            }
                            Some(ResultPart::Heap(heap)) => _ = text.append(&this.heap(heap)),
                            None => {}
                        }
                    }
                    return;
                }
            };
            this.configuration(&Configuration { term, heap: heap.clone() }, text);
        })
    }

    pub fn judgment(&mut self, judgment: &Judgment) -> Text {
        let tree = self.machine.tree();
        self.part(|this, text| match judgment {
            Judgment::Evaluates { expr, heap, result } => {
                let subject = this.part(|this, text| this.printer(text).expr(*expr));
                let heap = this.heap(heap);
                let sort = tree[*expr].sort();
                let result = this.part(|this, text| match result {
                    Evaluation::Value(value) => _ = this.printer(text).value(value, sort),
                    Evaluation::Aborts => _ = text.push(Ink::Keyword, "abort"),
                    Evaluation::Fails => _ = text.push(Ink::Bad, "?"),
                });
                let sign = if sort == Sort::Number { Sign::Number } else { Sign::Condition };
                text.append(&this.signs.big_step(sign, &subject, &heap, &result));
            }
            Judgment::Executes { from, result } => {
                let (subject, heap) = (this.control(&from.term), this.heap(&from.heap));
                let unknown = Text::of(this.charset, Ink::Bad, "?");
                let result = result.as_ref().map_or(unknown, |result| this.result(result));
                text.append(&this.signs.big_step(Sign::BigStep, &subject, &heap, &result));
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
                let arrow = if tree[*expr].sort() == Sort::Number {
                    Sign::NumberStep
                } else {
                    Sign::ConditionStep
                };
                text.append(
                    &this.signs.configuration(
                        &control.marked(std::mem::take(&mut this.marks_redex)),
                        &heap,
                    ),
                );
                text.symbol(" ").symbol(this.machine.semantics.sign(arrow)).symbol(" ");
                let result =
                    this.part(|this, text| _ = this.printer(text).operand(*expr, after, 0));
                let is_configuration =
                    this.machine.semantics.sign(Sign::ExpressionStep) == "configuration";
                text.append(&if is_configuration {
                    this.signs.configuration(&result, &heap)
                } else {
                    result
                });
            }
        })
    }

    pub fn condition(&mut self, condition: &Condition) -> Text {
        self.part(|this, text| match condition {
            Condition::Lookup(heap, var, value) => {
                let heap = this.heap(heap);
                text.append(&heap).symbol("(").push(Ink::Name, &this.machine.label(var));
                this.printer(text).symbol(") = ").value(value, Sort::Number);
            }
            Condition::Computes(operator, left, right, sort, result) => {
                let (open, close) = if *sort == Sort::Number { ("", " = ") } else { ("(", ") = ") };
                let mut printer = this.printer(text);
                printer
                    .symbol(open)
                    .value_beside(left, *operator)
                    .infix(*operator)
                    .value_beside(right, *operator);
                printer.symbol(close).value(result, *sort);
            }
            Condition::Evaluates(judgment) => _ = text.append(&this.judgment(judgment)),
            Condition::Assumes(fact) => _ = text.push(Ink::Number, &fact.to_string()),
            Condition::Hypothesis(Substitution(values)) => {
                let pairs =
                    Vec::from_iter(values.iter().map(|(name, value)| format!("{name} := {value}")));
                text.push(Ink::Number, &format!("[{}]", pairs.join(", ")));
            }
            Condition::Sign(value, holds) => {
                let behaviour = this.machine.behaviour;
                let relations = if behaviour.guards == Guards::Positive {
                    [" ≤ ", " > "]
                } else {
                    [" = ", " ≠ "]
                };
                let relation = relations[usize::from(*holds)];
                this.printer(text)
                    .value(value, Sort::Number)
                    .symbol(relation)
                    .value(&Value::ZERO, Sort::Number);
            }
            Condition::Bounds(first, order, last) => {
                let order = [" < ", " = ", " > "][(*order as i8 + 1) as usize];
                this.printer(text)
                    .value(first, Sort::Number)
                    .symbol(order)
                    .value(last, Sort::Number);
            }
            Condition::Runs(ends) => {
                this.configuration(&ends[0], text);
                this.configuration(&ends[1], text.symbol(" ").symbol(this.arrow()).symbol("* "));
            }
            Condition::Fetch(instruction) => {
                let address = this.control(instruction);
                this.printer(text.symbol("P[").append(&address).symbol("] = ")).term(instruction);
            }
            Condition::Omitted => _ = text.push(Ink::Faint, "…"),
            Condition::Holds(expr) => this.printer(text).expr(*expr),
            Condition::Equals(expr, value) => {
                this.printer(text).expr(*expr);
                this.printer(text).symbol(" = ").value(value, Sort::Number);
            }
            Condition::Unmet(rule, claim) => {
                text.push(Ink::Bad, &format!("✗ {} ", this.signs.name(*rule)));
                let premises = rule_book::written(this.signs, *rule);
                match claim.and_then(|claim| premises.get(claim)) {
                    Some(premise) => text.push(Ink::Bad, "needs ").append(premise),
                    None => text.push(Ink::Bad, "does not apply"),
                };
            }
            Condition::Fails(fault) => {
                _ = text.push(Ink::Bad, &format!("✗ {}", words::cause(this.machine, fault)))
            }
        })
    }

    fn whole_heap(&self, heap: &Bindings, limit: usize) -> Text {
        self.store(entries(heap), heap.is_partial, limit)
    }

    /// Writes `heap` as `base[x ↦ 1]`, if it differs from `base` in only a few variables.
    fn as_update(&self, heap: &Bindings, (base, name): &(Bindings, String)) -> Option<Text> {
        const MAX_UPDATES: usize = 2;
        let machine = self.machine;
        let is_new = |(var, value): &(Location, &Value)| base.namesake(machine, var) != Some(value);
        let updates: Vec<_> = entries(heap).filter(is_new).take(MAX_UPDATES + 1).collect();
        let keeps_all = entries(base).all(|(var, _)| heap.namesake(machine, &var).is_some());
        if updates.len() > MAX_UPDATES || !keeps_all {
            return None;
        }
        let base = Text::of(self.charset, Ink::Meta, name);
        if updates.is_empty() {
            return Some(base);
        }
        let changes = self.bindings(updates.into_iter(), self.limit);
        Some(self.signs.fill(Sign::Update, &[("{heap}", &base), ("{bindings}", &changes)]))
    }

    pub fn heap(&mut self, heap: &Bindings) -> Text {
        if !self.abbreviate.names_heaps || heap.entries.is_empty() && !heap.is_partial {
            return self.whole_heap(heap, self.limit);
        }
        let first = self.heaps.first().filter(|_| self.abbreviate.shows_updates);
        if let Some(update) = first.and_then(|first| self.as_update(heap, first)) {
            return update;
        }
        let position =
            *self.heap_index.entry(Arc::clone(&heap.entries)).or_insert(self.heaps.len());
        if position == self.heaps.len() {
            let stem = self.machine.semantics.sign(Sign::HeapLetter);
            // Where a whole heap is written as an update of σ, no heap can be called σ itself.
            let template = self.machine.semantics.sign(Sign::Heap).replace("{bindings}", "");
            let name = if position == 0 && !template.contains(stem) {
                stem.to_owned()
            } else {
                self.charset.numbered(stem, position)
            };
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
        let unicode =
            Notation::new(self.machine, Charset::Unicode, self.style, Abbreviate::NOTHING);
        for (position, (heap, name)) in self.heaps.iter().enumerate() {
            let previous =
                position.checked_sub(1).filter(|_| unicode.whole_heap(heap, LONG_HEAP).is_cut());
            let update = previous.and_then(|previous| self.as_update(heap, &self.heaps[previous]));
            legend.push(
                entry(name).append(&update.unwrap_or_else(|| self.whole_heap(heap, limit))).clone(),
            );
        }
        legend
    }
}
