//! A commented rule-set file to start from.

use super::file::{SWITCHES, VERSION};
use crate::render::rule_book;
use crate::semantics::{Rule, SIGNS, Semantics, Shape};

fn entry(key: &str, value: &str, comment: &str) -> String {
    let assignment = format!("{key} = {}", toml::Value::from(value));
    format!("{assignment:<39} # {comment}")
}

/// The lines of a file that reads back as exactly `semantics`.
pub(crate) fn starter(semantics: &Semantics) -> Vec<String> {
    let mut lines = vec![
        "# A rule set for whilst. Save it as mine.toml, change what you like, and then run:"
            .to_owned(),
        "#   whilst --sample factorial --semantics mine.toml".to_owned(),
        format!("version = {VERSION}"),
        format!("title = {}", toml::Value::from(semantics.title.as_str())),
    ];
    if super::names().any(|name| name == semantics.name) {
        lines.push(entry(
            "extends",
            &semantics.name,
            "where a line is left out, its value comes from here",
        ));
    }
    lines.extend(semantics.extension.text.lines().map(String::from));
    for table in SWITCHES.chunk_by(|one, other| one.table == other.table) {
        lines.extend([String::new(), format!("[{}]", table[0].table)]);
        lines.extend(table.iter().map(|switch| {
            let comment = format!("{}: {}", (switch.options)().join(" | "), switch.help);
            entry(switch.key, (switch.get)(semantics.behaviour), &comment)
        }));
    }
    lines.extend([String::new(), "[notation]".to_owned()]);
    lines.extend(SIGNS.iter().map(|&(sign, key, shape, help)| match shape {
        Shape::OneOf(options) => {
            entry(key, semantics.sign(sign), &format!("{}: {help}", options.join("  ")))
        }
        Shape::Template(_) | Shape::Optional => entry(key, semantics.sign(sign), help),
    }));
    lines.extend([String::new(), "[names]".to_owned()]);
    for rule in Rule::built_in() {
        let is_named = semantics.names.contains_key(&rule);
        let line = entry(
            rule.row().key,
            semantics.rule_name(rule),
            &rule_book::conclusion(semantics, rule),
        );
        match rule.general() {
            _ if !is_named && !rule.applies(semantics.behaviour) => {}
            // An unnamed special case follows its general rule's name, so its line is commented
            // out.
            Some(_) if !is_named => lines.push(format!("# {line}")),
            _ => lines.push(line),
        }
    }
    lines
}
