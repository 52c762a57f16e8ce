//! What one frame shows, cut into rows. Painting it needs nothing else, and a click is looked up in it.

use ratatui::layout::{Margin, Position, Rect};

use crate::render::{Charset, Ink, Text};
use crate::syntax::VarId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Default)]
pub(crate) enum Pane {
    Source,
    Residual,
    #[default]
    Heap,
    Trace,
}

#[derive(Default)]
pub(crate) struct Scene {
    pub area: Rect,
    pub panels: Vec<Panel>,
    /// Lines outside the panels, or on their borders.
    pub lines: Vec<(Position, Text)>,
    /// Where the timeline is, and its last step.
    pub timeline: Option<(Rect, u64)>,
    pub cursor: Option<Position>,
}

pub(crate) struct Panel {
    /// With its border.
    pub area: Rect,
    pub title: String,
    /// Follows the title, less prominently.
    pub note: String,
    pub rows: Vec<Row>,
    pub pane: Option<Pane>,
    pub has_focus: bool,
}

#[derive(Clone)]
pub(crate) struct Row {
    pub text: Text,
    pub is_selected: bool,
    pub target: Option<Target>,
}

/// What a click on a row means.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Target {
    Line(usize),
    Variable(VarId),
    Step(u64),
    /// A row of the editor. Its text starts at screen column `left`, without its first `scroll` columns.
    EditorRow {
        row: usize,
        left: usize,
        scroll: usize,
    },
    /// A row of the picker.
    Choice(usize),
}

/// The width and height inside a panel's border.
pub(super) fn inside(area: Rect) -> (usize, usize) {
    let inner = area.inner(Margin::new(1, 1));
    (inner.width.into(), inner.height.into())
}

pub(super) fn owned(hints: &[(&str, &'static str)]) -> Vec<(String, &'static str)> {
    hints.iter().map(|&(key, action)| (key.to_owned(), action)).collect()
}

/// As many hints as fit, in order. The last is always kept.
pub(super) fn hint_bar(hints: &[(String, &str)], charset: Charset, width: usize) -> Text {
    let hint = |(key, action): &(String, &str)| {
        Text::of(charset, Ink::Symbol, " ")
            .push(Ink::Accent, key)
            .symbol(" ")
            .push(Ink::Prose, action)
            .symbol(" ")
            .clone()
    };
    let mut bar = Text::new(charset);
    let Some((last, earlier)) = hints.split_last() else { return bar };
    let last = hint(last);
    for text in earlier.iter().map(hint) {
        if bar.width() + text.width() + last.width() <= width {
            bar.append(&text);
        }
    }
    bar.append(&last);
    bar
}

impl Panel {
    pub fn new(area: Rect, title: &str, rows: impl IntoIterator<Item = impl Into<Row>>) -> Panel {
        let rows = rows.into_iter().take(inside(area).1).map(Into::into).collect();
        Panel {
            area,
            title: title.to_owned(),
            note: String::new(),
            rows,
            pane: None,
            has_focus: false,
        }
    }

    pub fn noting(self, note: String) -> Panel {
        Panel { note, ..self }
    }
}

impl From<Text> for Row {
    fn from(text: Text) -> Row {
        Row { text, is_selected: false, target: None }
    }
}

impl Scene {
    /// The panel that `at` is inside, and what its row there stands for.
    pub fn find(&self, at: Position) -> Option<(&Panel, Option<Target>)> {
        let panel =
            self.panels.iter().find(|panel| panel.area.inner(Margin::new(1, 1)).contains(at))?;
        Some((
            panel,
            panel.rows.get(usize::from(at.y - panel.area.y - 1)).and_then(|row| row.target),
        ))
    }

    pub fn put(&mut self, x: u16, y: u16, text: Text) {
        self.lines.push((Position { x, y }, text));
    }
}
