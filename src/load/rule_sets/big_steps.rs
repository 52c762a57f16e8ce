//! Reads the `results` and the `[[big-step]]` rules of a rule-set file.

use std::fmt::Write;

use toml::de::DeTable;

use super::items::{TomlItem, list, span, text, within};
use super::own_rules::{check_keys, name_of, new_rule, required};
use crate::semantics::{Chapter, Semantics};
use crate::syntax::{
    Diagnostic, Extension, Parsed, RuleLanguage, read_big_step_rule, read_result_form,
};

const KEYS: [&str; 3] = ["name", "premises", "conclusion"];
const MAX_PREMISES: usize = 16;

pub(super) fn read_results(document: &DeTable<'_>, extension: &mut Extension) -> Parsed<()> {
    let items = list(
        document.get("results"),
        r#"write `results = ["exc(n, E)"]`, above the first heading"#,
    )?;
    let texts = items.iter().map(text).collect::<Parsed<Vec<_>>>()?;
    for (item, text) in items.iter().zip(&texts) {
        extension.results.push(read_result_form(text).map_err(within(item))?);
    }
    if !texts.is_empty() {
        writeln!(extension.text, "results = {}", toml::Value::from(texts)).ok();
    }
    Ok(())
}

pub(super) fn read_rules(
    document: &DeTable<'_>,
    extension: &mut Extension,
    semantics: &mut Semantics,
) -> Parsed<()> {
    const HEADING: &str = "start each rule with `[[big-step]]`";
    for item in list(document.get("big-step"), HEADING)? {
        let no_table = || Diagnostic::error(span(item), "this is not a rule").help(HEADING);
        let table = item.get_ref().as_table().ok_or_else(no_table)?;
        check_keys(table, &KEYS)?;
        let name = name_of(table, span(item))?;
        let premises = list(table.get("premises"), r#"write `premises = ["⟨S, E⟩ ⇓ E1"]`"#)?;
        if let Some(extra) = premises.get(MAX_PREMISES) {
            return Err(Diagnostic::error(
                span(extra),
                format!("a rule has at most {MAX_PREMISES} premises"),
            ));
        }
        let conclusion = required(table, "conclusion", "⟨twice S, E⟩ ⇓ E2", span(item))?;
        let items: Vec<&TomlItem<'_>> = premises.iter().chain([conclusion]).collect();
        let mut claims = items.iter().map(|item| text(item)).collect::<Parsed<Vec<_>>>()?;

        let (forms, results) = (&extension.forms, &extension.results);
        let language = RuleLanguage { forms, results, judgments: &semantics.judgment_forms() };
        let rule = read_big_step_rule(&claims, &language)
            .map_err(|(claim, error)| within(items[claim])(error))?;
        extension.big_steps.push(rule);
        let id = new_rule(semantics, &name, Chapter::Custom, span(item))?;
        semantics.big_step_rules.push(id);

        let conclusion = claims.pop().unwrap_or_default();
        let values = [toml::Value::from(name), claims.into(), conclusion.into()];
        extension.text += "\n[[big-step]]\n";
        for (key, value) in KEYS.iter().zip(values) {
            writeln!(extension.text, "{key} = {value}").ok();
        }
    }
    Ok(())
}
