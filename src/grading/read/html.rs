//! What HTML shows, as plain text. Course sites save typed answers so.
//!
//! A real HTML parser would take an unescaped `<skip, {}>` for a tag, so tags are found here.

use html_escape::decode_html_entities;

use super::latex::{LINE_BREAK, ROW_BREAK};

const BLOCKS: &[&str] =
    &["p", "br", "div", "li", "tr", "pre", "hr", "h1", "h2", "h3", "h4", "h5", "h6"];
/// Elements whose content is not shown, or is struck out.
const HIDDEN: &[&str] = &["head", "style", "script", "del", "strike", "s"];

struct Tag {
    /// In lower case. It is empty for a comment or a declaration.
    name: String,
    is_closing: bool,
    length: usize,
}

/// The tag that `text` starts with.
fn tag(text: &str) -> Option<Tag> {
    const LONGEST: usize = 10_000;
    let inside = text[..text.floor_char_boundary(LONGEST)].strip_prefix('<')?;
    if inside.starts_with(['!', '?']) {
        let close = if inside.starts_with("!--") { "-->" } else { ">" };
        let length = 1 + inside.find(close)? + close.len();
        return Some(Tag { name: String::new(), is_closing: false, length });
    }
    let end = inside.find(['<', '>']).filter(|&end| inside[end..].starts_with('>'))?;
    let is_in_name = |c: char| c.is_ascii_alphanumeric() || "-:".contains(c);
    let content = inside[..end].trim_start_matches('/');
    let (name, attributes) =
        content.split_at(content.find(|c| !is_in_name(c)).unwrap_or(content.len()));
    let attributes = attributes.trim_end_matches('/').trim();
    let has_attribute = attributes.starts_with(char::is_alphabetic)
        && attributes.trim_start_matches(is_in_name).starts_with('=');
    (name.starts_with(char::is_alphabetic) && (attributes.is_empty() || has_attribute)).then(|| {
        Tag {
            name: name.to_ascii_lowercase(),
            is_closing: inside.starts_with('/'),
            length: end + 2,
        }
    })
}

/// Whether `text` has a closing tag, a block or an entity, other than in a text that a program prints.
pub(super) fn is_html(text: &str) -> bool {
    let has_markup = |code: &str| {
        let mut tags = code.match_indices('<').filter_map(|(at, _)| tag(&code[at..]));
        tags.any(|tag| tag.is_closing || tag.name == "br") || decode_html_entities(code) != code
    };
    text.lines()
        .filter(|line| line.contains(['/', '&']) || line.contains("<br"))
        .any(|line| line.replace("\\\"", "").split('"').step_by(2).any(has_markup))
}

pub(super) fn to_text(mut rest: &str) -> String {
    let (mut text, mut hidden) = (String::new(), None::<String>);
    while !rest.is_empty() {
        let tag = tag(rest);
        let next_tag = || rest.match_indices('<').map(|(at, _)| at).find(|&at| at > 0);
        let source;
        (source, rest) = rest.split_at(
            tag.as_ref().map_or_else(|| next_tag().unwrap_or(rest.len()), |tag| tag.length),
        );
        if tag.is_none() && hidden.is_none() {
            text += &decode_html_entities(source);
            continue;
        }
        text.extend(source.matches('\n').map(|_| LINE_BREAK));
        let Some(Tag { name, is_closing, .. }) = tag else { continue };
        match (name.as_str(), is_closing) {
            _ if hidden.is_some() => _ = hidden.take_if(|open| is_closing && *open == name),
            (_, false) if HIDDEN.contains(&name.as_str()) => hidden = Some(name),
            ("sup", false) => text += "^{",
            ("sub", false) => text += "_{",
            ("sup" | "sub", true) => text.push('}'),
            ("td" | "th", _) if !text.trim_end_matches(' ').ends_with('|') => text += " | ",
            (name, _) if BLOCKS.contains(&name) && !text.ends_with([ROW_BREAK, '\n']) => {
                text.push(ROW_BREAK)
            }
            _ => {}
        }
    }
    text
}
