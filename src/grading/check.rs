//! Checks the claims of an answer in order, up to the first that does not hold.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::compare::{OTHER_FORM, TargetConfiguration, essential, listed, may_agree};
use super::meaning::{NameResolver, bases, is_pattern};
use super::read::vocabulary::is_brief;
use super::read::{Answer, Claim, Coverage, Moment, RuleLabel, Steps, Written};
use super::search::{ArrowSearch, Reached, SearchFailure};
use super::{GradeProblem, RuleSetGrader};
use crate::render::{exact, words};
use crate::semantics::{
    Chapter, Effects, Evaluator, Machine, Outcome, Rules, State, has_open_guard,
};
use crate::syntax::{Assignments, Diagnostic, ParsedProgram, Source};
use crate::value::Value;

/// This many first configurations are kept, because an answer may go back to one to sum up.
const MAX_KEPT: usize = 10_000;

/// How far an answer is right.
pub(super) struct Checked {
    pub last: State,
    pub steps: u64,
    pub configurations: usize,
    /// The first problem, with its line.
    pub problem: Option<(GradeProblem, usize)>,
}

/// A configuration on the way from the start to where the answer stands.
struct Visit {
    hash: u64,
    steps: u64,
    state: Option<State>,
}

struct Checker<'a> {
    marker: &'a RuleSetGrader,
    machine: &'a Machine,
    resolver: NameResolver<'a>,
    search: ArrowSearch<'a>,
    here: State,
    path: Vec<Visit>,
    result: Checked,
    /// Whether some stretch of the answer has reached the end of the run, or closed a cycle.
    is_complete: bool,
    last_line: usize,
    first_step_line: Option<usize>,
    /// The rules of the last step, and of all steps.
    used: [Rules; 2],
    /// Rules named in sentences, which the next step or a later one may still bear out.
    mentions: Vec<RuleLabel<'a>>,
}

type Checking = Result<(), (GradeProblem, usize)>;

pub(super) fn check(
    marker: &RuleSetGrader,
    answer: &Answer<'_>,
    steps_asked: Option<u64>,
    budget: u64,
) -> Checked {
    let (machine, start) = (&*marker.loaded.machine, marker.loaded.start());
    let program = exact(machine.tree(), &machine.residual(&start));
    let initial = listed(machine, &start.heap);
    let mut checker = Checker {
        marker,
        machine,
        resolver: NameResolver::new(answer, &marker.vocabulary, &program, &initial),
        search: ArrowSearch::new(machine, budget),
        result: Checked { last: start.clone(), steps: 0, configurations: 0, problem: None },
        here: start,
        path: Vec::new(),
        is_complete: false,
        last_line: 1,
        first_step_line: None,
        used: [Rules::empty(); 2],
        mentions: Vec::new(),
    };
    let is_step = |claim: &Claim<'_>| matches!(claim, Claim::Reaches(..));
    let last_step = answer.claims.iter().rposition(|(claim, _)| is_step(claim));
    let checked = answer.claims.iter().enumerate().try_for_each(|(position, (claim, line))| {
        let leads_on = answer.claims.get(position + 1).is_some_and(|(next, _)| is_step(next));
        checker
            .claim(claim, *line, leads_on, Some(position) > last_step)
            .map_err(|problem| doubted(answer, claim.heap(), problem))
    });
    let problem = checked
        .and_then(|()| {
            checker
                .finish(steps_asked, answer)
                .map_err(|problem| doubted(answer, None, problem))?;
            checker.check_endings(answer)
        })
        .err();
    Checked { problem, ..checker.result }
}

/// Turns `wrong` into `unreadable`, unless the claim and the definitions behind its `heap` were
/// read whole.
fn doubted(
    answer: &Answer<'_>,
    heap: Option<&str>,
    (problem, line): (GradeProblem, usize),
) -> (GradeProblem, usize) {
    let is_doubtful = answer.doubtful_lines.contains(&line)
        || heap.is_some_and(|heap| {
            bases(answer, heap).any(|name| answer.doubtful_heaps.contains(&name))
        });
    match problem {
        GradeProblem::Unreadable(_) => (problem, line),
        _ if is_doubtful => (GradeProblem::Doubtful(Box::new(problem)), line),
        _ => (problem, line),
    }
}

impl<'a> Checker<'a> {
    /// Checks one claim. `leads_on` says that a step is taken from it, and `is_last` that no step
    /// follows at all.
    fn claim(&mut self, claim: &Claim<'a>, line: usize, leads_on: bool, is_last: bool) -> Checking {
        let unreadable = |cause: String| (GradeProblem::Unreadable(cause), line);
        match *claim {
            Claim::Is(written) => {
                self.stay(written, leads_on).map_err(|problem| (problem, line))?
            }
            Claim::Reaches(steps, written, ref labels) => {
                self.step(steps, written, labels, line)?
            }
            Claim::Heap(heap, extent) => {
                return self.restate(heap, extent, is_last).map_err(|problem| (problem, line));
            }
            Claim::Defines(_, heap) if is_pattern(heap) => return Ok(()),
            Claim::Defines(name, heap) => {
                let [first, this] = [name, heap]
                    .map(|text| self.heap(text).map(|heap| essential(self.machine, heap)));
                return match first.and_then(|first| Ok(first == this?)).map_err(unreadable)? {
                    false => {
                        Err(unreadable(format!("`{name:.40}` has been defined as another heap")))
                    }
                    true if self.resolver.is_used(name) => Ok(()),
                    true => self
                        .restate(heap, Coverage::All, is_last && !is_brief(name))
                        .map_err(|problem| (problem, line)),
                };
            }
            Claim::Evaluates(written, ref value) => {
                return self.evaluate(written, value).map_err(|problem| (problem, line));
            }
            Claim::Concludes(word, ref value, moment) => {
                let name = self.marker.vocabulary.variable(word).unwrap_or(word);
                let holds = |heap: &Assignments| heap.get(name).unwrap_or(&Value::ZERO) == value;
                let is_true = holds(&listed(self.machine, &self.here.heap))
                    || moment == Moment::StartOrEnd && holds(self.resolver.initial());
                let cause = format!("the last heap does not have {name} = {}", value.brief());
                return if is_true || self.path.is_empty() {
                    Ok(())
                } else {
                    Err(unreadable(cause))
                };
            }
            Claim::Mentions(name) => {
                let is_borne_out = !self
                    .marker
                    .rule_names
                    .rules(name)
                    .is_disjoint(self.used[usize::from(is_last)]);
                self.mentions.extend((!is_borne_out).then_some(RuleLabel {
                    name,
                    line,
                    is_in_remark: true,
                }));
                return Ok(());
            }
            Claim::GoesOn
                if self.search.successors(&Reached::at(self.here.clone())).0.is_empty() =>
            {
                return Err((GradeProblem::PastTheEnd(0), line));
            }
            // What is said of the ending is checked once the trace is known to be whole.
            Claim::GoesOn | Claim::Ends { .. } => return Ok(()),
            Claim::Unreadable(cause) => return Err(unreadable(cause.to_owned())),
        }
        (self.result.configurations, self.last_line) = (self.result.configurations + 1, line);
        Ok(())
    }

    fn heap(&mut self, text: &str) -> Result<Assignments, String> {
        self.resolver.heap(text, &|| listed(self.machine, &self.here.heap))
    }

    fn target(&mut self, written: Written<'_>) -> Result<TargetConfiguration<'a>, GradeProblem> {
        let program = written.program.map(|text| self.resolver.statement(text)).transpose();
        let heap = self.heap(written.heap).map_err(GradeProblem::Unreadable)?;
        Ok(TargetConfiguration::new(self.marker, program.map_err(GradeProblem::Unreadable)?, heap))
    }

    fn arrive(&mut self, state: State, steps: u64) {
        let kept = (self.path.len() < MAX_KEPT).then(|| state.clone());
        self.path.push(Visit { hash: FxBuildHasher.hash_one(&state), steps, state: kept });
        if steps >= self.result.steps {
            (self.result.last, self.result.steps) = (state.clone(), steps);
        }
        self.here = state;
    }

    fn stay(&mut self, written: Written<'_>, leads_on: bool) -> Result<(), GradeProblem> {
        let target = self.target(written)?;
        if target.is(&self.here, &mut 0) {
            if self.path.is_empty() {
                self.arrive(self.here.clone(), 0);
            }
            return Ok(());
        }
        let is_earlier = |visit: &Visit| {
            leads_on && visit.state.as_ref().is_some_and(|state| target.is(state, &mut 0))
        };
        if let Some(position) = self.path.iter().rposition(is_earlier) {
            self.is_complete |= self.ending().is_ok();
            self.path.truncate(position + 1);
            self.here = self.path[position].state.clone().unwrap_or_else(|| self.here.clone());
            return Ok(());
        }
        let mut recent = self.path.iter().rev().take(2).filter_map(|visit| visit.state.as_ref());
        if leads_on && recent.any(|state| target.is_part_of(state)) {
            return Err(GradeProblem::Unreadable(
                "this looks like a premise, and only the steps of the whole program can be checked"
                    .to_owned(),
            ));
        }
        let next = self.search.successors(&Reached::at(self.here.clone())).0;
        if !self.path.is_empty() && next.iter().any(|next| target.is(&next.state, &mut 0)) {
            return Err(GradeProblem::Unreadable(
                "this is the next step, but no arrow was found before it".to_owned(),
            ));
        }
        if target.may_be(&self.here) {
            return Err(GradeProblem::Unreadable(OTHER_FORM.to_owned()));
        }
        let problem = if self.path.is_empty() {
            GradeProblem::WrongStart
        } else {
            GradeProblem::MissingArrow
        };
        Err(target
            .doubt([&self.here].into_iter())
            .map_or_else(|| problem(self.here.clone().into()), GradeProblem::Unreadable))
    }

    fn step(
        &mut self,
        steps: Steps,
        written: Written<'_>,
        labels: &[RuleLabel<'a>],
        line: usize,
    ) -> Checking {
        let target = self.target(written).map_err(|problem| (problem, line))?;
        let names = &self.marker.rule_names;
        let rules: Vec<_> = labels.iter().map(|label| names.rules(label.name)).collect();
        let is_big = |rules: &Rules| {
            !rules.is_empty() && rules.iter().all(|rule| rule.row().chapter == Chapter::BigSteps)
        };
        if written.program.is_none() && rules.iter().any(is_big) {
            let cause = "this is a big step, and only a trace can be checked";
            return Err((GradeProblem::Unreadable(cause.to_owned()), line));
        }
        let reached = self.search.follow(&self.here, steps, &target, &rules).map_err(|miss| {
            let problem = match miss {
                SearchFailure::ByOtherRules(used) => {
                    let false_one =
                        labels.iter().zip(&rules).find(|(_, rules)| rules.is_disjoint(used));
                    return false_one
                        .map_or((GradeProblem::NeverReached, line), |(label, &rules)| {
                            (self.mislabelled(label, rules, used), label.line)
                        });
                }
                _ if let Some(doubt) = self.doubt_of_symbols(steps, &target) => {
                    GradeProblem::Unreadable(doubt)
                }
                SearchFailure::Elsewhere(expected) => {
                    match target.doubt(expected.iter().map(|reached| &reached.state)) {
                        Some(doubt) => GradeProblem::Unreadable(doubt),
                        None => GradeProblem::WrongStep(expected),
                    }
                }
                _ if let Some(doubt) = target.doubt(std::iter::empty()) => {
                    GradeProblem::Unreadable(doubt)
                }
                SearchFailure::PastTheEnd(steps) => GradeProblem::PastTheEnd(steps),
                SearchFailure::NeverReached => GradeProblem::NeverReached,
                SearchFailure::TooFar => GradeProblem::Unreadable(
                    "this configuration was not reached within the steps that can be checked"
                        .to_owned(),
                ),
            };
            (problem, line)
        })?;

        self.used = [reached.used, self.used[1] | reached.used];
        let mentions = std::mem::take(&mut self.mentions).into_iter();
        // A rule that is named before the first step may be about any step.
        let first_line = *self.first_step_line.get_or_insert(line);
        self.mentions = mentions
            .filter(|mention| names.rules(mention.name).is_disjoint(reached.used))
            .collect();
        self.unconfirmed(|mention| mention.line > first_line)?;
        self.arrive(reached.state, self.path.last().map_or(0, |visit| visit.steps) + reached.steps);
        Ok(())
    }

    /// Why an arrow that was not found may still be right, in a run with symbols.
    fn doubt_of_symbols(
        &mut self,
        steps: Steps,
        target: &TargetConfiguration<'_>,
    ) -> Option<String> {
        self.here.heap.path()?;
        // An earlier arrow may have had several paths to its target, of which only one was kept.
        let mut anywhere = self.here.clone();
        anywhere.heap.follow(&self.marker.loaded.start().heap);
        if self.search.may_reach(&self.here, steps, target) {
            return Some(OTHER_FORM.to_owned());
        }
        (anywhere != self.here && self.search.may_reach(&anywhere, steps, target))
            .then(|| "an earlier step seems to have taken the other side of this guard".to_owned())
    }

    fn mislabelled(&self, label: &RuleLabel<'_>, meant: Rules, used: Rules) -> GradeProblem {
        let name = label.name;
        // The value of an expression has premises, which a step does not record.
        let is_premise = meant.iter().any(|rule| rule.row().chapter == Chapter::Values);
        if meant.is_empty() {
            GradeProblem::Unreadable(format!(
                "`{name:.40}` is not the name of a rule of {}",
                self.machine.semantics.name
            ))
        } else if self.marker.rule_names.is_deliberate(name) && !is_premise && !label.is_in_remark {
            GradeProblem::WrongRule(name.to_owned(), used)
        } else {
            GradeProblem::Unreadable(format!(
                "`{name:.40}` looks like the name of a rule, and this step is by another"
            ))
        }
    }

    fn unconfirmed(&self, is_due: impl Fn(&RuleLabel<'_>) -> bool) -> Checking {
        self.mentions.iter().find(|mention| is_due(mention)).map_or(
            Ok(()),
            |RuleLabel { name, line, .. }| {
                Err((
                    GradeProblem::Unreadable(format!(
                        "`{name:.40}` is named here, but no step beside it is by that rule"
                    )),
                    *line,
                ))
            },
        )
    }

    /// Checks a heap that a sentence gives. Only after the last step is it clear which heap the
    /// sentence means.
    fn restate(&mut self, text: &str, extent: Coverage, is_last: bool) -> Result<(), GradeProblem> {
        let written = self.heap(text).map_err(GradeProblem::Unreadable)?;
        let real = listed(self.machine, &self.here.heap);
        let mut whole = if extent == Coverage::All { Assignments::new() } else { real.clone() };
        whole.extend(written);
        let [whole, real, initial] = [whole, real, self.resolver.initial().clone()]
            .map(|heap| essential(self.machine, heap));
        match whole == real {
            true => Ok(()),
            false if may_agree(self.machine, &self.here.heap, &real, &whole) => {
                Err(GradeProblem::Unreadable(OTHER_FORM.to_owned()))
            }
            false if is_last && whole != initial && !self.path.is_empty() => {
                Err(GradeProblem::WrongHeap(self.here.clone().into()))
            }
            false => Err(GradeProblem::Unreadable(
                "this heap is not that of the configuration before it".to_owned(),
            )),
        }
    }

    fn evaluate(&mut self, written: Written<'_>, claimed: &Value) -> Result<(), GradeProblem> {
        let text = self
            .resolver
            .statement(written.program.unwrap_or_default())
            .map_err(GradeProblem::Unreadable)?;
        let heap = self.heap(written.heap).map_err(GradeProblem::Unreadable)?;
        let unreadable = |error: Diagnostic| {
            GradeProblem::Unreadable(format!("in its expression, {}", error.message))
        };
        let (program, expr) = ParsedProgram::of_expression(&Arc::new(Source::new("", &text)), &[])
            .map_err(unreadable)?;
        let machine = Machine::new(program, self.machine.semantics.clone()).map_err(unreadable)?;
        let state = machine.start_assuming(&heap, &[], self.here.heap.path());
        match Evaluator::new(&machine, &state.heap).value(expr) {
            Ok(value) if value == *claimed => Ok(()),
            Ok(value) if value.is_symbolic() => Err(GradeProblem::Unreadable(format!(
                "its value is {}, and only a number or a truth value is read here",
                words::value(&value, machine.tree()[expr].sort())
            ))),
            Ok(value) => {
                Err(GradeProblem::WrongValue(words::value(&value, machine.tree()[expr].sort())))
            }
            Err(fault) => Err(GradeProblem::Unreadable(words::cause(&machine, &fault))),
        }
    }

    /// Checks that the run ends or cycles here. The error has the configurations that could follow.
    fn ending(&mut self) -> Result<(), Vec<Reached>> {
        let (next, can_end) = self.search.successors(&Reached::at(self.here.clone()));
        let Some((last, earlier)) = self.path.split_last() else { return Err(next) };
        let mut twins = earlier
            .iter()
            .rev()
            .filter(|visit| visit.hash == last.hash && visit.steps < last.steps)
            .take(8);
        let is_back = |visit: &Visit| {
            visit.state.as_ref().map_or_else(
                || self.search.returns_to(&self.here, last.steps - visit.steps),
                |state| *state == self.here,
            )
        };
        if can_end || twins.any(is_back) { Ok(()) } else { Err(next) }
    }

    /// How the run ends where the answer has got furthest, if it ends or cycles there.
    fn outcome(&mut self) -> Option<Outcome> {
        let last = self.result.last.clone();
        let (_, can_end) = self.search.successors(&Reached::at(last.clone()));
        if !can_end {
            return (self.is_complete || self.ending().is_ok()).then_some(Outcome::Diverges);
        }
        let mut effects = Effects::silent();
        Some(match self.machine.moves(&last, 0, &mut effects).is_empty() {
            true => self.machine.ending_without_moves(&last, &effects).outcome(),
            false => Outcome::Stuck,
        })
    }

    fn check_endings(&mut self, answer: &Answer<'_>) -> Checking {
        for (claim, line) in &answer.claims {
            if let Claim::Ends { outcomes, is_denied } = *claim
                && self.outcome().is_none_or(|outcome| outcomes.contains(&outcome) == is_denied)
            {
                let cause = "the trace does not bear out what this says of how the run ends";
                return Err((GradeProblem::Unreadable(cause.to_owned()), *line));
            }
        }
        Ok(())
    }

    fn finish(&mut self, steps_asked: Option<u64>, answer: &Answer<'_>) -> Checking {
        if self.path.is_empty() {
            return Err((
                GradeProblem::Unreadable(
                    "there is no configuration, such as ⟨x := 1, {y ↦ 2}⟩, in the answer"
                        .to_owned(),
                ),
                1,
            ));
        } else if let Some(asked) = steps_asked {
            let (next, can_end) = self.search.successors(&Reached::at(self.result.last.clone()));
            if self.result.steps < asked && !can_end {
                return Err(self.stops_early(next, answer));
            }
        } else if !self.is_complete {
            let moves = self.machine.moves(&self.here, 0, &mut Effects::silent());
            if !has_open_guard(&moves) {
                self.ending().map_err(|next| self.stops_early(next, answer))?;
            } else if !answer.says_undecided {
                let cause = "it stops at a guard that the symbols do not decide".to_owned();
                return Err((GradeProblem::Unreadable(cause), self.last_line));
            }
        }
        self.unconfirmed(|_| true)
    }

    /// A short name for a heap that no configuration uses may stand in a step that was taken for prose.
    fn stops_early(&self, next: Vec<Reached>, answer: &Answer<'_>) -> (GradeProblem, usize) {
        let unused = answer.claims.iter().find_map(|(claim, line)| match *claim {
            Claim::Defines(name, heap) if is_brief(name) && !is_pattern(heap) => {
                (!self.resolver.is_used(name)).then_some((name, *line))
            }
            _ => None,
        });
        unused.map_or((GradeProblem::StopsEarly(next), self.last_line), |(name, line)| {
            let cause =
                format!("the trace seems to stop early, and no step that was read has `{name}`");
            (GradeProblem::Unreadable(cause), line)
        })
    }
}
