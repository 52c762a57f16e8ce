//! The big-step tree of the whole run, with the place of the present small step marked in it.

use ratatui::layout::Rect;

use crate::debugger::Session;
use crate::debugger::snapshot::window;
use crate::render::{Audience, DerivationFigure, Ink, Text, legend_of, packed_legend, words};
use crate::semantics::{DeriveError, Judgment, SiteKind};
use crate::syntax::{Stmt, Term};
use crate::tui::scene::{Panel, Row, inside};
use crate::tui::state::app::App;

const TITLE: &str = "Big-step tree";
/// A longer run is refused before anything is derived.
const MAX_STEPS: u64 = 2000;

/// The tree as last laid out, or the reason why there is none.
pub(crate) struct KnownTree {
    /// The revision of history, its last step, and the width.
    made_for: (u64, Option<u64>, usize),
    tree: Result<Outline, String>,
}

struct Outline {
    /// One row for each statement's judgment, above those of its premises.
    rows: Vec<Text>,
    legend: Vec<Text>,
    /// For each step from 0 on, the row that it belongs to.
    places: Vec<usize>,
}

impl App {
    pub fn tree_panel(&self, area: Rect, known: &mut Option<KnownTree>) -> Panel {
        let (width, height) = inside(area);
        let made_for = (self.session.revision, self.session.history.last_step(), width);
        known.take_if(|known| known.made_for != made_for);
        let known = known
            .get_or_insert_with(|| KnownTree { made_for, tree: Outline::of(&self.session, width) });
        let outline = match &known.tree {
            Ok(outline) => outline,
            Err(reason) => {
                return Panel::new(
                    area,
                    TITLE,
                    self.text(Ink::Prose, &format!(" {reason}.")).wrapped(width, 1),
                );
            }
        };
        let step = self.selection.step.unwrap_or(self.session.step());
        let place = outline.places.get(step as usize).copied().unwrap_or(0);
        let legend_rows = (height / 4).min(outline.legend.len());
        let first = window(place, outline.rows.len(), height - legend_rows);
        let shown = (first..).zip(outline.rows[first..].iter().take(height - legend_rows));
        let mut lines = Vec::from_iter(shown.map(|(number, row)| {
            self.text(Ink::Accent, if number == place { "▶" } else { " " })
                .append(&row.marked(number == place))
                .cut_to(width)
        }));
        let legend = packed_legend(
            &legend_of(&lines, &outline.legend, width),
            width.saturating_sub(1),
            height - lines.len(),
        );
        lines.extend(legend.unwrap_or_else(|longer| longer).iter().map(Text::indented));
        Panel::new(area, TITLE, lines.into_iter().map(Row::from))
            .noting(format!("premises are indented; ▶ has step {step}"))
    }
}

impl Outline {
    fn of(session: &Session, width: usize) -> Result<Outline, String> {
        let (machine, history) = (session.machine(), &session.history);
        let derivation = match (history.cycle, history.last_step()) {
            _ if machine.has_threads() => session.big_step_tree()?,
            (Some(cycle), _) => {
                return Err(words::no_derivation(
                    machine,
                    DeriveError::Diverges(cycle),
                    Audience::Debugger,
                ));
            }
            (None, Some(0..=MAX_STEPS)) => session.big_step_tree()?,
            (None, _) => {
                return Err(format!(
                    "The tree is too large to show: the run has more than {}, or costly ones",
                    words::count(MAX_STEPS, "step")
                ));
            }
        };
        // Names are given as for a narrower pane, because the rows are indented.
        let figure =
            DerivationFigure::within(machine, &derivation, session.setup.charset, width * 2 / 3);
        let (mut rows, mut terms, mut depths) =
            (Vec::new(), Vec::new(), vec![0; derivation.nodes.len()]);
        for (index, (node, drawn)) in derivation.nodes.iter().zip(&figure.inferences).enumerate() {
            let Judgment::Executes { from, .. } = &node.conclusion else { continue };
            node.premises.iter().for_each(|&premise| depths[premise] = depths[index] + 1);
            let mut row = Text::new(session.setup.charset);
            if depths[index] > width / 4 {
                row.push(Ink::Faint, &depths[index].to_string());
            }
            row.pad_to(1 + depths[index].min(width / 4));
            drawn.rule.iter().for_each(|rule| _ = row.append(rule).symbol(" "));
            rows.push(row.append(&drawn.conclusion).clone());
            terms.push(&from.term);
        }
        Ok(Outline { rows, legend: figure.legend, places: places(session, &terms) })
    }
}

/// For each step, which of `terms` it is a step of. A run meets them in the order of the tree.
fn places(session: &Session, terms: &[&Term]) -> Vec<usize> {
    let (mut run, mut places, mut next) = (session.history.seek(0, None), vec![0], 0);
    for number in 1..=session.history.last_step().unwrap_or(0) {
        session.history.replay_to(&mut run, number);
        let step = run.last.as_ref().filter(|step| step.site.kind == SiteKind::Statement);
        let place = step.and_then(|step| {
            let is_its = |term: &&Term| {
                term.span == step.site.span
                    && term.is_at_start()
                    && !matches!(term.stmt, Stmt::Seq(..))
            };
            if !step.redex.is_at_start() {
                return terms[..next].iter().rposition(is_its);
            }
            next += terms[next..].iter().position(is_its)? + 1;
            Some(next - 1)
        });
        // A step that only drops a `skip` stays with the statement that has finished.
        places.push(place.unwrap_or(places[places.len() - 1]));
    }
    places
}
