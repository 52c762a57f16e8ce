//! A tree as it is written: which text stands above which, and what its names are said to mean.

use rustc_hash::FxHashMap;

use crate::grading::read::vocabulary::{key, tokens};
use crate::stack::depth_limit;
use crate::syntax::{is_keyword, outer_places};

/// Marking a tree recurses through it.
const MAX_HEIGHT: usize = depth_limit(20_000, 300);
const ARROWS: [&str; 9] = ["⇓", "=>", "⇒", "⟹", "->", "→", "⟶", "↓", "⊢"];
const INTRODUCTIONS: [&str; 8] = ["let", "where", "with", "define", "write", "and", "here", "we"];
const EQUALS: [&str; 8] = ["=def", "::=", "≜", "≝", "≡", "=", "stands for ", "be "];

#[derive(Default)]
pub(super) struct WrittenNode {
    /// A judgment, a side condition, or the name of a subtree.
    pub text: String,
    pub line: usize,
    pub label: Option<String>,
    pub premises: Vec<usize>,
}

/// Why an answer is no tree, and on which line.
pub(super) type Refusal = (String, Option<usize>);

/// What the reader of a layout has to know of the program and its rules.
pub(super) struct Words<'a> {
    pub is_variable: &'a dyn Fn(&str) -> bool,
    pub is_rule: &'a dyn Fn(&str) -> bool,
    pub max_nodes: usize,
}

pub(super) struct WrittenTree<'a> {
    pub words: &'a Words<'a>,
    pub nodes: Vec<WrittenNode>,
    /// Each name with what it stands for, and its line.
    pub definitions: Vec<(String, String, usize)>,
    /// The trees that have no name.
    roots: Vec<usize>,
    subtrees: FxHashMap<String, usize>,
    /// The name for the next tree.
    heading: Option<String>,
}

/// Where the arrows of a judgment are in `text`. Those inside a heap do not count.
pub(super) fn arrows(text: &str) -> impl Iterator<Item = usize> {
    outer_places(text).filter(|&at| {
        !text[..at].ends_with(['|', '!'])
            && ARROWS.iter().any(|arrow| text[at..].starts_with(arrow))
    })
}

pub(super) fn has_arrow(text: &str) -> bool {
    text.contains('⇓') || arrows(text).next().is_some()
}

/// Whether `text` has an arrow that cannot be the `->` of an implication in a statement.
pub(super) fn has_judgment(text: &str) -> bool {
    let ends_configuration = |before: &str| {
        let last_bracket = before.rsplit('(').next().unwrap_or_default();
        before.ends_with(['>', '⟩']) || before.ends_with(')') && last_bracket.contains(',')
    };
    let may_imply = |at: usize| text[at..].starts_with("->") || text[at..].starts_with('→');
    let is_sure = |at: usize| !may_imply(at) || ends_configuration(text[..at].trim_end());
    text.contains('⇓') || arrows(text).any(is_sure)
}

/// How many brackets `text` leaves open.
pub(super) fn balance(text: &str) -> isize {
    let code = text.split('"').step_by(2).flat_map(str::chars);
    code.map(|sign| isize::from("([{⟨⟦".contains(sign)) - isize::from(")]}⟩⟧".contains(sign))).sum()
}

/// Whether `next` must be the rest of `text`, although a gap or a line break is between them.
pub(super) fn continues(text: &str, next: &str) -> bool {
    const LONGEST_JOINED: usize = 20_000;
    let (text, next) = (text.trim_end(), next.trim_start());
    let mut signs = ARROWS.iter().chain(&["="]);
    text.len() < LONGEST_JOINED
        && (balance(text) > 0
            || text.ends_with(';')
            || signs.any(|sign| text.ends_with(sign) || next.starts_with(sign)))
}

/// The name that `text` starts with, such as `W`, `s₁` or `σ'`, and the rest.
fn leading_name(text: &str) -> Option<(&str, &str)> {
    let name = tokens(text)
        .next()
        .filter(|word| word.starts_with(char::is_alphabetic) && !is_keyword(word))?;
    Some((name, text[name.len()..].trim_start()))
}

fn without_introduction(mut text: &str) -> &str {
    while let Some(word) =
        tokens(text).next().filter(|word| INTRODUCTIONS.contains(&word.to_lowercase().as_str()))
    {
        text = text[word.len()..].trim_start_matches([' ', ':', ',']);
    }
    text
}

impl<'a> WrittenTree<'a> {
    pub fn new(words: &'a Words<'a>) -> WrittenTree<'a> {
        let (nodes, definitions, roots, subtrees) = Default::default();
        WrittenTree { words, nodes, definitions, roots, subtrees, heading: None }
    }

    fn too_large(&self) -> Refusal {
        (format!("the tree has more than {} nodes", self.words.max_nodes), None)
    }

    pub fn add(&mut self, node: WrittenNode) -> Result<usize, Refusal> {
        // Side conditions and names are nodes here, and not in the end.
        if self.nodes.len() / 4 > self.words.max_nodes {
            return Err(self.too_large());
        }
        self.nodes.push(node);
        Ok(self.nodes.len() - 1)
    }

    /// Notes a node that is no premise of another. It gets the name in the last heading.
    pub fn add_root(&mut self, node: usize) {
        match self.heading.take() {
            Some(name) if !self.subtrees.contains_key(&name) => {
                _ = self.subtrees.insert(name, node)
            }
            _ => self.roots.push(node),
        }
    }

    /// The name in a heading such as `D1:`, `T =` or `where A is`.
    pub fn heading_of(text: &str) -> Option<String> {
        let (name, rest) = leading_name(without_introduction(text.trim()))?;
        let is_brief = name.chars().count() <= 8 && !name.eq_ignore_ascii_case("proof");
        (is_brief && matches!(rest, ":" | "=" | ":=" | "≜" | "is" | "is:" | "be" | "be:"))
            .then(|| key(name))
    }

    pub fn take_heading(&mut self, text: &str) -> bool {
        WrittenTree::heading_of(text).map(|name| self.heading = Some(name)).is_some()
    }

    /// The name and the rest, if `text` starts like a definition. A variable's name is one only for a heap.
    fn defined<'t>(&self, text: &'t str) -> Option<(&'t str, &'t str)> {
        let (name, rest) = leading_name(without_introduction(text.trim_start()))?;
        let is_variable = (self.words.is_variable)(name);
        let assigned = rest.strip_prefix(":=").filter(|_| !is_variable);
        let body = assigned
            .or_else(|| EQUALS.iter().find_map(|sign| rest.strip_prefix(sign)))?
            .trim_start();
        let is_heap = body.starts_with(['{', '[', '<', '∅']);
        (!body.is_empty() && (is_heap || !is_variable)).then_some((name, body))
    }

    pub fn is_definition(&self, text: &str) -> bool {
        self.defined(text).is_some() && !has_judgment(text)
    }

    /// Takes in a sentence that is one definition or several.
    pub fn define(&mut self, text: &str, line: usize) {
        let mut next = self.defined(text);
        while let Some((name, body)) = next {
            let is_joint = |&at: &usize| {
                [",", ". ", " and ", " where "].iter().any(|joint| body[at..].starts_with(joint))
            };
            let joints = outer_places(body).filter(is_joint);
            let later = joints.filter_map(|at| Some((at, self.defined(&body[at + 1..])?)));
            // In `<x := 1, y := 2>` a comma starts no definition.
            let (end, rest) = later
                .into_iter()
                .find(|(at, _)| !body.starts_with('<') || body[..*at].ends_with('>'))
                .unzip();
            let own = body[..end.unwrap_or(body.len())].trim_end_matches([' ', '.', ',', ':']);
            self.definitions.push((name.to_owned(), own.to_owned(), line));
            next = rest;
        }
    }

    /// Puts each named subtree in the place of its name, and returns the root.
    pub fn root(&mut self) -> Result<usize, Refusal> {
        let mut is_cited = vec![false; self.nodes.len()];
        for index in 0..self.nodes.len() {
            for place in 0..self.nodes[index].premises.len() {
                let premise = &self.nodes[self.nodes[index].premises[place]];
                let name = Some(premise.text.trim_matches([' ', '(', ')', '[', ']']))
                    .filter(|name| name.len() < 40);
                let named = name
                    .filter(|_| premise.premises.is_empty())
                    .and_then(|name| self.subtrees.get(&key(name)));
                if let Some(&subtree) = named {
                    (self.nodes[index].premises[place], is_cited[subtree]) = (subtree, true);
                }
            }
        }
        let uncited = self.subtrees.values().copied().filter(|&subtree| !is_cited[subtree]);
        let mut roots = Vec::from_iter(self.roots.iter().copied().chain(uncited));
        roots.sort_by_key(|&root| self.nodes[root].line);
        match roots[..] {
            [] if self.nodes.is_empty() => {
                Err(("there is no judgment such as ⟨S, E⟩ ⇓ E' here".to_owned(), None))
            }
            [] => Err(("the tree cites itself, so it has no root".to_owned(), None)),
            [root] => self.check_size(root).map(|()| root),
            [first, second, ..] => {
                let [first, second] = [first, second].map(|root| self.nodes[root].line);
                Err((
                    format!(
                        "this is not one tree: nothing rests on what is on lines {first} and {second}"
                    ),
                    Some(first),
                ))
            }
        }
    }

    /// Counts a subtree as often as it is cited, and so also ends on one that cites itself.
    fn check_size(&self, root: usize) -> Result<(), Refusal> {
        let (mut pending, mut path, mut is_open) =
            (vec![(root, 0)], Vec::new(), vec![false; self.nodes.len()]);
        let mut count = 0;
        while let Some((index, depth)) = pending.pop() {
            let node = &self.nodes[index];
            path.drain(depth..).for_each(|closed: usize| is_open[closed] = false);
            count += usize::from(
                !node.premises.is_empty() || node.label.is_some() || has_arrow(&node.text),
            );
            if std::mem::replace(&mut is_open[index], true) {
                return Err((
                    "this judgment is cited in its own derivation".to_owned(),
                    Some(node.line),
                ));
            } else if count > self.words.max_nodes || pending.len() / 4 > self.words.max_nodes {
                return Err(self.too_large());
            } else if depth > MAX_HEIGHT {
                return Err((
                    format!("the tree is more than {MAX_HEIGHT} levels deep"),
                    Some(node.line),
                ));
            }
            path.push(index);
            pending.extend(node.premises.iter().map(|&premise| (premise, depth + 1)));
        }
        Ok(())
    }
}
