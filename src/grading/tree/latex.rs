//! Reads a tree in LaTeX: fractions, bussproofs, ebproof, `\infer` and `\inferrule`.

use std::iter::Peekable;
use std::vec::IntoIter;

use super::rows::read_reason;
use super::written::{Refusal, WrittenNode, WrittenTree, continues, has_arrow};
use crate::grading::read::latex::{LINE_BREAK, Mark, ROW_BREAK, TreeCommand, Typeset};
use crate::grading::read::tidy::tidy;
use crate::stack::depth_limit;

const MAX_NESTING: usize = depth_limit(20_000, 200);

enum Token {
    Text(String, usize),
    Mark(Mark),
    /// The end of a line of the source, or of a printed row.
    Break,
}

/// What stands side by side in a group.
enum Item {
    Words(String, usize),
    Node(usize),
}

struct Reader<'t, 'w> {
    tokens: Peekable<IntoIter<Token>>,
    tree: &'t mut WrittenTree<'w>,
    /// The inferences of bussproofs and ebproof take their premises from here.
    stack: Vec<Vec<usize>>,
    label: Option<String>,
    line: usize,
    has_mathpartir: bool,
}

fn tokens(Typeset { text, marks }: &Typeset) -> Vec<Token> {
    let (mut tokens, mut start, mut line) = (Vec::new(), 0, 1);
    for (end, mark) in marks.iter().map(|&(at, mark)| (at, Some(mark))).chain([(text.len(), None)])
    {
        for piece in text[start..end].split_inclusive(['\n', ROW_BREAK, LINE_BREAK]) {
            tokens.push(Token::Text(piece.replace('\n', " "), line));
            line += piece.matches(['\n', LINE_BREAK]).count();
            tokens.extend(piece.ends_with('\n').then_some(Token::Break));
            tokens.extend(piece.ends_with(ROW_BREAK).then_some(Token::Mark(Mark::Gap)));
        }
        tokens.extend(mark.map(Token::Mark));
        start = end;
    }
    tokens
}

pub(super) fn read(
    source: &str,
    typeset: &Typeset,
    tree: &mut WrittenTree<'_>,
) -> Result<(), Refusal> {
    let (tokens, has_mathpartir) =
        (tokens(typeset).into_iter().peekable(), source.contains("mathpartir"));
    let mut reader =
        Reader { tokens, tree, stack: Vec::new(), label: None, line: 1, has_mathpartir };
    while reader.tokens.peek().is_some() {
        let items = reader.items(0)?;
        for item in reader.labelled(items) {
            match item {
                Item::Node(root) => reader.tree.add_root(root),
                Item::Words(text, _) if reader.tree.take_heading(&text) => {}
                Item::Words(text, line) if reader.tree.is_definition(&text) => {
                    reader.tree.define(&text, line)
                }
                Item::Words(text, line) if has_arrow(&text) => {
                    let root =
                        reader.tree.add(WrittenNode { text, line, ..WrittenNode::default() })?;
                    reader.tree.add_root(root);
                }
                Item::Words(..) => {}
            }
        }
    }
    Ok(())
}

/// The name in `[B-SEQ]`, or in `[right=B-SEQ, vdots=1em]`.
fn label_in(option: &str) -> Option<String> {
    let is_name = |key: &str| {
        ["right", "left", "lab", "label", "name"].contains(&key.trim().to_lowercase().as_str())
    };
    let settings = option.trim_matches([' ', '*', '[', ']']).split(',');
    let mut names = settings.filter_map(|setting| {
        setting.split_once('=').map_or(Some(setting), |(key, name)| is_name(key).then_some(name))
    });
    read_reason(names.next()?).0
}

impl Reader<'_, '_> {
    fn refusal(&self, cause: &str) -> Refusal {
        (cause.to_owned(), Some(self.line))
    }

    /// Reads up to the end of the group that is open.
    fn items(&mut self, depth: usize) -> Result<Vec<Item>, Refusal> {
        if depth > MAX_NESTING {
            return Err(self.refusal(&format!("the tree is more than {MAX_NESTING} levels deep")));
        }
        let (mut items, mut words, mut line, mut groups) =
            (Vec::new(), String::new(), self.line, 0);
        loop {
            let token = self.tokens.next();
            match token {
                Some(Token::Text(ref text, at)) => {
                    (self.line, line) = (at, if words.trim().is_empty() { at } else { line });
                    words += text;
                }
                Some(Token::Mark(Mark::Open)) => groups += 1,
                Some(Token::Mark(Mark::Close)) if groups > 0 => groups -= 1,
                Some(Token::Break) if depth > 0 => {}
                _ => {
                    let text = tidy(&std::mem::take(&mut words)).trim().to_owned();
                    match items.last_mut() {
                        _ if text.is_empty() => {}
                        Some(Item::Words(last, _)) if continues(last, &text) => {
                            last.extend([" ", &text])
                        }
                        _ => items.push(Item::Words(text, line)),
                    }
                    match token {
                        Some(Token::Mark(Mark::Tree(command))) => {
                            self.command(command, depth + 1, &mut items)?
                        }
                        Some(Token::Mark(Mark::Close)) | None => return Ok(items),
                        _ => {}
                    }
                }
            }
        }
    }

    /// What stands before the next group, such as `*[right=B-SEQ]`.
    fn option(&mut self) -> Result<String, Refusal> {
        let mut option = String::new();
        loop {
            match self.tokens.next() {
                Some(Token::Mark(Mark::Open))
                    if option.matches('[').count() <= option.matches(']').count() =>
                {
                    return Ok(tidy(&option));
                }
                Some(Token::Text(text, _)) if option.len() < 200 => option += &text,
                Some(Token::Break | Token::Mark(Mark::Open | Mark::Close | Mark::Gap)) => {}
                _ => return Err(self.refusal("an inference here lacks an argument in braces")),
            }
        }
    }

    fn group(&mut self, depth: usize) -> Result<(String, Vec<Item>), Refusal> {
        Ok((self.option()?, self.items(depth)?))
    }

    /// Gives each rule's name that stands beside a fraction to that fraction.
    fn labelled(&mut self, items: Vec<Item>) -> Vec<Item> {
        let (mut rest, mut items) = (Vec::new(), items.into_iter().peekable());
        while let Some(item) = items.next() {
            let is_bare = |item: &Item| matches!(*item, Item::Node(node) if self.tree.nodes[node].label.is_none());
            let owner = rest
                .last()
                .filter(|last| is_bare(last))
                .or(items.peek().filter(|next| is_bare(next)));
            match (&item, owner) {
                (Item::Words(text, _), Some(&Item::Node(node)))
                    if !has_arrow(text) && (self.tree.words.is_rule)(text) =>
                {
                    self.tree.nodes[node].label = read_reason(text).0;
                }
                _ => rest.push(item),
            }
        }
        rest
    }

    fn premises(&mut self, items: Vec<Item>) -> Result<Vec<usize>, Refusal> {
        let items = self.labelled(items).into_iter();
        let is_content = |item: &Item| !matches!(item, Item::Words(text, _) if text.trim_matches([',', ' ', '-']).is_empty());
        let nodes = items.filter(is_content).map(|item| match item {
            Item::Node(node) => Ok(node),
            Item::Words(text, line) => {
                self.tree.add(WrittenNode { text, line, ..WrittenNode::default() })
            }
        });
        nodes.collect()
    }

    fn inference(
        &mut self,
        conclusion: Vec<Item>,
        label: Option<String>,
        premises: Vec<usize>,
    ) -> Result<usize, Refusal> {
        let mut node = WrittenNode { line: self.line, label, premises, ..WrittenNode::default() };
        for item in conclusion.into_iter().rev() {
            let Item::Words(text, line) = item else {
                return Err(self.refusal("a conclusion here has an inference in it"));
            };
            (node.text, node.line) = (format!("{text} {}", node.text).trim().to_owned(), line);
        }
        self.tree.add(node)
    }

    fn command(
        &mut self,
        command: TreeCommand,
        depth: usize,
        items: &mut Vec<Item>,
    ) -> Result<(), Refusal> {
        if command == TreeCommand::Display {
            items.extend(self.stack.drain(..).flatten().map(Item::Node));
            return Ok(());
        }
        let (option, first) = self.group(depth)?;
        let arity = option.trim().chars().next().and_then(|digit| digit.to_digit(10));
        match (command, arity) {
            (TreeCommand::Axiom, _) => {
                let premises = self.premises(first)?;
                self.stack.push(premises);
            }
            (TreeCommand::Label, _) => {
                let name = first.iter().find_map(|item| {
                    if let Item::Words(text, _) = item { read_reason(text).0 } else { None }
                });
                self.label = name.or(self.label.take());
            }
            (TreeCommand::Inference(_), _) | (TreeCommand::Infer, Some(_)) => {
                let count = if let TreeCommand::Inference(count) = command {
                    count
                } else {
                    arity.unwrap_or(0) as usize
                };
                let start =
                    self.stack.len().checked_sub(count).ok_or_else(|| {
                        self.refusal("this inference has too few premises before it")
                    })?;
                let (premises, label) = (self.stack.split_off(start).concat(), self.label.take());
                let label =
                    label.or_else(|| label_in(option.trim().trim_start_matches(char::is_numeric)));
                let node = self.inference(first, label, premises)?;
                self.stack.push(vec![node]);
            }
            _ => {
                let (_, second) = self.group(depth)?;
                // proof.sty has the conclusion first, and mathpartir, whose command has the same name, last.
                let is_conclusion = matches!(first[..], [Item::Words(..)])
                    && !self.has_mathpartir
                    && !option.contains('=');
                let (above, below) = if command == TreeCommand::Infer && is_conclusion {
                    (second, first)
                } else {
                    (first, second)
                };
                let premises = self.premises(above)?;
                items.push(Item::Node(self.inference(below, label_in(&option), premises)?));
            }
        }
        Ok(())
    }
}
