//! Work that cannot be done in slices. The page gives it a worker of its own, and ends that worker
//! to cancel it.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tsify::Tsify;

use super::document::{Document, TextFile};
use crate::analysis::{Comparison, GeneratedTest, RuleTest, TestPlan};
use crate::debugger::snapshot::{PathView, Viewport};
use crate::debugger::{Command, CommandError, Detail, ProofSummary, Refuted, Session};
use crate::grading::tree::TreeGrader;
use crate::grading::{GradeVerdict, Grader, report};
use crate::load::{Overrides, RuleSource, prepare, prepare_pair};
use crate::proving::{PathSolver, compare};
use crate::render::generated::TestReport;
use crate::render::latex::{self, Extent};
use crate::render::{Audience, Charset, DerivationFigure, comparison, page, words};

/// Z3 is several times as slow here as in the terminal, and gets as much work.
const TIME_FOR_PROOF: Duration = Duration::from_secs(120);
const MAX_REPLAYS: usize = 20;
const MAX_PARTS: usize = 10_000;
const TEXT_WIDTH: usize = 100;

#[derive(Deserialize, Tsify)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(super) enum Job {
    /// `options` are the words after the command `prove`.
    Prove {
        options: String,
    },
    Equiv {
        other: TextFile,
        observed: Vec<String>,
    },
    /// Tests the document's rule-set file, whatever its program is.
    Test {
        key: Option<TextFile>,
    },
    Grade {
        answer: String,
        steps: Option<u64>,
    },
    GradeTree {
        answer: String,
    },
    Derive {
        is_big_step: bool,
        is_latex: bool,
    },
    /// Asks Z3, which the run on show has to do without, about its path and the sides of its guard.
    Path,
}

#[derive(Serialize, Tsify)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(super) enum JobResult {
    /// For each refuted obligation, `places` has its row and the place where its run fails.
    Prove {
        proof: ProofSummary,
        places: Vec<(usize, String)>,
    },
    Equiv {
        verdict: &'static str,
        lines: Vec<String>,
    },
    Test {
        report: TestReport,
    },
    Grade {
        verdict: &'static str,
        line: Option<usize>,
        lines: Vec<String>,
    },
    GradeTree {
        verdict: &'static str,
        line: Option<usize>,
        lines: Vec<String>,
        figure: Option<DerivationFigure>,
    },
    Derive {
        text: String,
    },
    Path {
        path: Option<PathView>,
    },
}

pub(super) fn run(document: &Document, job: Job) -> Result<JobResult, CommandError> {
    if let Job::Test { key } = job {
        return test(document, key);
    }
    let (mut session, commands) = document.open()?;
    session.setup.solver_config.time = TIME_FOR_PROOF;
    // Most jobs need just what is set at step 0, and not the steps that were taken.
    let needs_steps = match job {
        Job::Derive { .. } | Job::Path => true,
        Job::GradeTree { .. } => session.loaded.assumed.is_some(),
        _ => false,
    };
    let is_needed = |command: &Command| {
        needs_steps || !matches!(command, Command::Move(_) | Command::Choose(_))
    };
    for command in commands.into_iter().take_while(is_needed) {
        session.complete(command)?;
    }
    match job {
        Job::Prove { options } => prove(session, &options),
        Job::Equiv { other, observed } => equiv(&session, &other, observed),
        Job::Test { key } => test(document, key),
        Job::Grade { answer, steps } => grade(&session, &answer, steps),
        Job::GradeTree { answer } => grade_tree(session, &answer),
        Job::Derive { is_big_step, is_latex } => derive(session, is_big_step, is_latex),
        Job::Path => {
            session.path_solver = PathSolver::new(session.setup.solver_config.clone()).into();
            Ok(JobResult::Path { path: session.status().path })
        }
    }
}

fn test(document: &Document, key: Option<TextFile>) -> Result<JobResult, CommandError> {
    let load = |file: TextFile| {
        let source = RuleSource::File(file.name.clone().into());
        Document { rules: Some(file), ..document.clone() }.with_files(|| source.load(), |_| false)
    };
    let own = load(document.rules.clone().ok_or("there is no rule-set file")?)?;
    let (subject, tested) =
        GeneratedTest::new(RuleTest::new(own, key.map(load).transpose()?), TestPlan::USUAL)
            .complete();
    Ok(JobResult::Test {
        report: TestReport::of_rules(&subject, &tested, Charset::Unicode, TEXT_WIDTH),
    })
}

fn prove(mut session: Session, options: &str) -> Result<JobResult, CommandError> {
    let Detail::Proof(proof) =
        session.complete(Command::parse(&format!("prove {options}"))?)?.detail
    else {
        return Err("the proof came to nothing".into());
    };
    let mut places = Vec::new();
    for row in (0..proof.obligations.len())
        .filter(|&row| proof.obligations[row].is_refuted)
        .take(MAX_REPLAYS)
    {
        session.execute(Command::Replay(Refuted::InRow(row)))?;
        while session.work()?.is_none() {}
        places.push((row, session.place()));
    }
    Ok(JobResult::Prove { proof, places })
}

fn equiv(
    session: &Session,
    other: &TextFile,
    mut observed: Vec<String>,
) -> Result<JobResult, CommandError> {
    // Programs are compared from every heap, and not from the one that is being stepped through.
    let overrides = Overrides {
        set: Vec::new(),
        input: None,
        assume: Some(Vec::new()),
        ..session.setup.overrides.clone()
    };
    let [left, right] =
        prepare_pair([session.setup.origin.clone(), other.origin()?], &overrides, None)?;
    let program = &left.machine.program;
    if let Some(name) = observed.iter().find(|name| program.tree.location(name).is_none()) {
        return Err(format!("there is no variable `{name}` in either program").into());
    } else if observed.is_empty() {
        observed.extend(program.global_names().map(String::from));
    }
    observed.sort_unstable();
    observed.dedup();
    let (machines, fixed) = ([&*left.machine, &*right.machine], &overrides.fixed());
    let pair = Comparison {
        machines,
        fixed,
        observed: &observed,
        max_steps: None,
        max_states: None,
        seed: 0,
    };
    let (mut solver, budget) = session.setup.solver_config.start(Arc::default());
    let verdict = compare(&pair, &mut solver, &budget);
    let lines = comparison::lines(&verdict, ["the first", "the second"], Audience::Debugger);
    Ok(JobResult::Equiv { verdict: verdict.name(), lines })
}

fn grade(session: &Session, answer: &str, steps: Option<u64>) -> Result<JobResult, CommandError> {
    let (program, overrides) = (&session.machine().program, &session.setup.overrides);
    let overrides = session.with_typed_heap(program, overrides);
    let loaded = prepare(program.clone(), &overrides)?;
    let grader = Grader::new(loaded.clone(), overrides, steps.filter(|&steps| steps > 0));
    let grade = grader.grade(crate::syntax::Source::new("", answer).text());
    let mut lines = report::reason(&loaded.machine, &grade, Charset::Unicode, Audience::Debugger);
    lines.push(match grade.verdict() {
        GradeVerdict::Correct => {
            format!("{} checked", words::count(grade.configurations, "configuration"))
        }
        _ => format!("right up to there: {}", words::count(grade.steps_right, "step")),
    });
    Ok(JobResult::Grade { verdict: grade.verdict().name(), line: grade.line, lines })
}

fn grade_tree(mut session: Session, answer: &str) -> Result<JobResult, CommandError> {
    let goal = session.root_goal()?;
    let grade = TreeGrader::new(session.loaded.machine, goal, MAX_PARTS)
        .grade(crate::syntax::Source::new("", answer).text());
    let ((verdict, line, _), lines) = (grade.summary(), grade.lines(Audience::Debugger));
    Ok(JobResult::GradeTree {
        verdict: verdict.name(),
        line,
        lines,
        figure: grade.figure(Charset::Unicode),
    })
}

fn derive(
    mut session: Session,
    is_big_step: bool,
    is_latex: bool,
) -> Result<JobResult, CommandError> {
    let tree = match is_big_step {
        true if let Some(built) = session.exercise_tree() => built.tree,
        true => session.big_step_tree().map_err(String::from)?,
        false => {
            let snapshot =
                session.snapshot(&Viewport { derivation_parts: MAX_PARTS, ..Viewport::default() });
            snapshot.derivation.ok_or("no step has been taken yet")?.tree
        }
    };
    let mut bytes = Vec::new();
    tree.write(&mut bytes, is_latex).map_err(|error| error.to_string())?;
    Ok(JobResult::Derive { text: String::from_utf8_lossy(&bytes).into_owned() })
}
