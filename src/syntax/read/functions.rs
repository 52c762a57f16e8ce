//! Which names are functions. The grammar cannot know that, and `x (y)` is an application only if
//! x is one: in `if x (y := 1)` the bracket is a body.

use rustc_hash::FxHashSet;

use super::definitions::OLD;
use super::grammar::{Pair, Production, child, prefix};
use crate::syntax::Predefined;

/// The names that a text declares.
#[derive(Default)]
pub(crate) struct Functions {
    pub defined: FxHashSet<String>,
    pub procedures: FxHashSet<String>,
}

impl Functions {
    /// Notes `name`, if `keyword` is one that declares the name after it.
    pub(super) fn declare(&mut self, keyword: &str, name: &str) {
        let is = |wanted| keyword.eq_ignore_ascii_case(wanted);
        if is("define") {
            self.defined.insert(name.to_owned());
        } else if (is("proc") || is("procedure")) && !["if", "while"].contains(&name) {
            self.procedures.insert(name.to_owned());
        }
    }

    /// Whether `name` is applied to the text that comes `after` it.
    pub fn is_applied(&self, name: &str, after: &str) -> bool {
        let after = after.trim_start_matches(' ');
        let is_predefined = Predefined::named(name).is_some() || name == OLD;
        let is_body =
            || after.starts_with('(') && prefix(Production::maybe_body_ahead, after).is_some();
        self.defined.contains(name)
            || is_predefined && !self.procedures.contains(name) && !is_body()
    }

    /// What `rule` matches at the start of `text`. The grammar takes any name for a function, so
    /// where one is not, the text is read again as if it ended after that name.
    pub fn read<'t>(&self, rule: Production, text: &'t str) -> Option<Pair<'t>> {
        let whole = prefix(rule, text)?;
        // Only an annotation can apply a function without brackets.
        let is_plain = matches!(whole.as_rule(), Production::assignment | Production::if_head);
        if is_plain && !whole.as_str().contains('(') {
            return Some(whole);
        }
        let parts = whole.clone().into_inner().flatten();
        let applications = parts.filter(|part| part.as_rule() == Production::application);
        // In an annotation, `n(n + 1)` is read whole either way.
        let mut names = applications
            .filter(|application| child(application, Production::beside).is_none())
            .filter_map(|application| child(&application, Production::name));
        match names.find(|name| !self.is_applied(name.as_str(), &text[name.as_span().end()..])) {
            Some(name) => prefix(rule, &text[..name.as_span().end()]),
            None => Some(whole),
        }
    }
}
