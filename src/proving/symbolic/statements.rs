//! Goes through a program once, for all its runs, and notes what must be proved on the way.

use super::expressions::{Harm, Translator};
use super::loops::{CutLoop, Invariants};
use super::summaries::Summaries;
use super::{Encoder, Holder, World};
use crate::proving::Duty;
use crate::proving::solver::logic::{Formula, Function, Logic, Type};
use crate::syntax::{Annotation, ExprId, ParsedProgram, PrintItem, Role, Span, Stmt, Term, VarId};
use crate::value::Value;

/// How loops are got past.
pub(in crate::proving) enum Treatment<'a> {
    /// By their invariants: those that are written, and these.
    Cut(&'a Invariants),
    /// Only the runs with at most so many rounds are followed.
    Unroll(usize),
    /// As functions of the heap that nothing more is known of.
    Summarise(Summaries),
}

#[derive(Clone, Copy)]
pub(in crate::proving) struct Obligation {
    pub duty: Duty,
    pub span: Span,
    /// True of the runs that get to it.
    pub path: Formula,
    /// True of the runs that fail it.
    pub fails: Formula,
    /// So many of the first obligations are taken for granted in it.
    pub relies_on: usize,
    /// So many loops begin before it.
    pub loops_before: usize,
    /// The loop whose invariant it is.
    pub owner: Option<usize>,
    /// Whether it is about an invariant that the program does not state.
    pub is_found: bool,
}

/// A number that is read, or a side that is chosen, by the runs on `path`.
#[derive(Clone, Copy)]
pub(in crate::proving) struct Draw {
    pub path: Formula,
    pub value: Formula,
}

pub(in crate::proving) struct Walker<'a> {
    pub encoder: Encoder<'a>,
    /// Whose annotations count. With none, they are passed over.
    pub(super) annotated: Option<&'a ParsedProgram>,
    pub treatment: Treatment<'a>,
    pub walk: Walk,
}

/// What a walker has met, in order.
#[derive(Default)]
pub(in crate::proving) struct Walk {
    pub obligations: Vec<Obligation>,
    pub loops: Vec<CutLoop>,
    pub reads: Vec<Draw>,
    pub choices: Vec<Draw>,
    /// The runs that get to a quantifier which the engine may be unable to decide.
    pub undecided: Vec<Formula>,
}

/// The first statement that formulas cannot describe.
pub(in crate::proving) fn beyond_formulas(program: &ParsedProgram) -> Option<&Term> {
    let is_beyond = |term: &&Term| {
        matches!(term.stmt, Stmt::Par(..) | Stmt::Await(..) | Stmt::Call(_) | Stmt::At(..))
    };
    program.root.subterms().find(is_beyond)
}

impl<'a> Walker<'a> {
    pub fn new(
        encoder: Encoder<'a>,
        annotated: Option<&'a ParsedProgram>,
        treatment: Treatment<'a>,
    ) -> Walker<'a> {
        Walker { encoder, annotated, treatment, walk: Walk::default() }
    }

    /// The runs of `world` that get to the end of `term`.
    pub fn statement(&mut self, mut term: &Term, mut world: World) -> World {
        let mut afterwards = Vec::new();
        // A sequence is as deep as it is long.
        while !self.encoder.logic.gives_up() {
            if let Some(margin) = &term.margin {
                self.pass_annotations(&margin.before, &mut world);
                afterwards.push(&margin.after);
            }
            let Stmt::Seq(first, rest) = &term.stmt else {
                world = self.single(term, world);
                break;
            };
            (world, term) = (self.statement(first, world), rest);
        }
        afterwards
            .into_iter()
            .rev()
            .for_each(|annotations| self.pass_annotations(annotations, &mut world));
        world
    }

    fn single(&mut self, term: &Term, mut world: World) -> World {
        let (logic, span) = (self.encoder.logic, term.span);
        match term.stmt {
            Stmt::Skip => {}
            Stmt::Abort => world.path = Logic::FALSE,
            Stmt::Assign(x, a) => {
                let value = self.number(a, &mut world);
                world.set(Holder::Var(x), value);
            }
            Stmt::Store(a, i, e) => {
                let (index, value) = (self.number(i, &mut world), self.number(e, &mut world));
                store(logic, &mut world, a, index, value);
            }
            Stmt::Fill(a, ref cells) => {
                let values =
                    Vec::from_iter(cells.iter().map(|&cell| self.number(cell, &mut world)));
                world.set(Holder::Var(a), logic.array(values, 0));
                if world.holders.contains_key(&Holder::IsSet(a)) {
                    world.set(
                        Holder::IsSet(a),
                        logic.array(cells.iter().map(|_| logic.small(1)), 0),
                    );
                }
            }
            Stmt::Read(x, i) => {
                let index = i.map(|i| self.number(i, &mut world));
                let value = self.read(span, &mut world);
                match index {
                    Some(index) => store(logic, &mut world, x, index, value),
                    None => world.set(Holder::Var(x), value),
                }
            }
            Stmt::Print(_) => self.print(term, &mut world),
            Stmt::Say(ref items) => {
                world.set(
                    Holder::Output,
                    logic.call(
                        Function::Say,
                        &[world.get(Holder::Output), logic.number(template(items))],
                    ),
                );
                self.print(term, &mut world);
            }
            Stmt::Test(p) => {
                let holds = self.truth(p, &mut world);
                return world.provided(logic, holds);
            }
            Stmt::Assert(p) => {
                let holds = self.truth(p, &mut world);
                self.demand(Duty::Assertion, span, holds, &mut world);
            }
            Stmt::If(p, ref yes, ref no) => {
                let guard = self.truth(p, &mut world);
                return self.branch(guard, yes, no, &world);
            }
            Stmt::Choice(ref left, ref right) => {
                let takes_right = logic.unknown(Type::Bool);
                self.walk.choices.push(Draw { path: world.path, value: takes_right });
                return self.branch(logic.not(takes_right), left, right, &world);
            }
            Stmt::Block(x, a, ref body) => {
                let value = self.number(a, &mut world);
                world.set(Holder::Var(x), value);
                world = self.statement(body, world);
                world.holders.remove(&Holder::Var(x));
            }
            Stmt::While(..) | Stmt::Repeat(..) | Stmt::For(..) => {
                return self.repetition(term, world);
            }
            Stmt::Seq(..) => return self.statement(term, world),
            Stmt::Par(..) | Stmt::Await(..) | Stmt::Call(_) | Stmt::At(..) => logic.abandon(),
            Stmt::Inside(..) | Stmt::Lone(_) | Stmt::Finished => logic.abandon(),
        }
        world
    }

    fn branch(&mut self, guard: Formula, yes: &Term, no: &Term, world: &World) -> World {
        let logic = self.encoder.logic;
        let [when_true, when_false] =
            [guard, logic.not(guard)].map(|guard| world.provided(logic, guard));
        let paths = (when_true.path, when_false.path);
        let (yes, no) = (self.statement(yes, when_true), self.statement(no, when_false));
        let loses_no_run = paths == (yes.path, no.path);
        let merged = World::merged(logic, guard, yes, no);
        if loses_no_run { World { path: world.path, ..merged } } else { merged }
    }

    /// Adds the numbers that `term` prints to the output.
    fn print(&mut self, term: &Term, world: &mut World) {
        for a in term.stmt.expressions() {
            let arguments = [world.get(Holder::Output), self.number(a, world)];
            world.set(Holder::Output, self.encoder.logic.call(Function::Print, &arguments));
        }
    }

    fn read(&mut self, span: Span, world: &mut World) -> Formula {
        let (logic, consumed) = (self.encoder.logic, world.get(Holder::Consumed));
        let value = if self.encoder.supply.is_followed {
            world.set(Holder::Consumed, logic.add(consumed, logic.small(1)));
            self.evaluate(world, |translator| translator.input(consumed, span))
        } else {
            let value = logic.unknown(Type::Int);
            world.path = logic.and(world.path, self.encoder.admits(value));
            value
        };
        self.walk.reads.push(Draw { path: world.path, value });
        value
    }

    pub(super) fn number(&mut self, expr: ExprId, world: &mut World) -> Formula {
        self.evaluate(world, |translator| translator.number(expr))
    }

    pub(super) fn truth(&mut self, guard: ExprId, world: &mut World) -> Formula {
        self.evaluate(world, |translator| translator.truth(guard))
    }

    /// The runs that fault leave `world`.
    fn evaluate(
        &mut self,
        world: &mut World,
        part: impl FnOnce(&mut Translator<'_>) -> Formula,
    ) -> Formula {
        let (logic, mut translator) = (self.encoder.logic, self.encoder.translator(&world.holders));
        let value = part(&mut translator);
        for hazard in &translator.hazards {
            let duty = match hazard.harm {
                Harm::DivisionByZero => Duty::Division,
                Harm::UnsetCell | Harm::Doubt => Duty::Defined,
                Harm::Stop => continue,
            };
            self.oblige(duty, hazard.span, world.path, hazard.when);
        }
        self.walk.undecided.extend((translator.undecidable > 0).then_some(world.path));
        world.path = logic.and(world.path, translator.alive);
        value
    }

    fn oblige(
        &mut self,
        duty: Duty,
        span: Span,
        path: Formula,
        is_broken: Formula,
    ) -> &mut Obligation {
        let (relies_on, loops_before) = (self.walk.obligations.len(), self.walk.loops.len());
        self.walk.obligations.push_mut(Obligation {
            duty,
            span,
            path,
            fails: self.encoder.logic.and(path, is_broken),
            relies_on,
            loops_before,
            owner: None,
            is_found: false,
        })
    }

    /// `holds` must be proved here, and may be used from here on.
    pub(super) fn demand(
        &mut self,
        duty: Duty,
        span: Span,
        holds: Formula,
        world: &mut World,
    ) -> &mut Obligation {
        let (logic, path) = (self.encoder.logic, world.path);
        world.path = logic.and(path, holds);
        self.oblige(duty, span, path, logic.not(holds))
    }

    fn pass_annotations(&mut self, annotations: &[Annotation], world: &mut World) {
        let Some(program) = self.annotated else { return };
        for &Annotation { formula, span, .. } in annotations {
            let duty = match program.role_at(span) {
                Role::Postcondition => Duty::Postcondition,
                Role::Assertion | Role::Invariant => Duty::Assertion,
                // It was assumed at the start.
                Role::Precondition => continue,
            };
            self.demand(duty, span, self.encoder.holds(formula, world), world);
        }
    }
}

/// A number whose digits are the bytes of the text. A byte that UTF-8 lacks marks each gap for a number.
fn template(items: &[PrintItem]) -> Value {
    let bytes = items.iter().flat_map(|item| match item {
        PrintItem::Text(text) => text.as_bytes(),
        PrintItem::Number(_) => &[0xFF],
    });
    let digits = Vec::from_iter([1].iter().chain(bytes).copied());
    Value::from(dashu_int::IBig::from(dashu_int::UBig::from_be_bytes(&digits)))
}

fn store(logic: &Logic, world: &mut World, array: VarId, index: Formula, value: Formula) {
    for (holder, value) in [(Holder::Var(array), value), (Holder::IsSet(array), logic.small(1))] {
        if let Some(&cells) = world.holders.get(&holder) {
            world.set(holder, logic.store(cells, index, value));
        }
    }
}
