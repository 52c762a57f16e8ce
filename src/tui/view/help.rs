//! The help page, made from the command table.

use crate::debugger::TABLE;
use crate::render::{Charset, Ink, Text};

pub(super) fn help(charset: Charset, width: usize) -> Vec<Text> {
    let is_roomy = width >= 74;
    let (keys_width, usage_width) = if is_roomy { (19, 22) } else { (8, 18) };
    let mut lines = Vec::new();
    for (title, entries) in TABLE {
        lines.push(Text::of(charset, Ink::Meta, title));
        for entry in *entries {
            let mut line = Text::new(charset);
            for key in entry.keys.iter().map(|key| charset.convert(&format!(" {key}")).into_owned())
            {
                if line.width() + key.chars().count() <= keys_width {
                    line.push(Ink::Accent, &key);
                }
            }
            let usage = match entry.names.first() {
                None => String::new(),
                Some(name) if !is_roomy && entry.arguments == "[N]" => format!(":{name}"),
                Some(_) => format!(":{}", entry.usage()),
            };
            line.pad_to(keys_width + 1)
                .push(Ink::Keyword, &usage)
                .symbol(" ")
                .pad_to(keys_width + usage_width + 1)
                .push(Ink::Prose, entry.help);
            lines.extend(line.wrapped(width, keys_width + usage_width + 1));
        }
    }
    let more = "A count may come first: 10s, 250g. Any key pauses a long run. Ctrl-Z suspends.";
    lines.extend(
        [Text::new(charset)]
            .into_iter()
            .chain(Text::of(charset, Ink::Prose, more).wrapped(width, 0)),
    );
    lines
}
