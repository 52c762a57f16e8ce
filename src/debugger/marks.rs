//! Names for steps, to come back to.

use super::Session;
use crate::load::words::suggestion;

impl Session {
    /// Gives the present step a name: `name`, or the first free letter if that is empty.
    pub fn mark(&mut self, name: &str) -> Result<String, String> {
        let mut letters =
            ('a'..='z').map(String::from).filter(|letter| !self.marks.contains_key(letter));
        let name = if name.is_empty() {
            letters.next().ok_or("all letters are taken; give a name")?
        } else {
            name.to_owned()
        };
        if !name.starts_with(char::is_alphabetic) {
            return Err("the name of a mark starts with a letter".to_owned());
        }
        self.marks.insert(name.clone(), self.step());
        Ok(format!("Marked step {}; `goto {name}` comes back", self.step()))
    }

    pub fn marked(&self, name: &str) -> Result<u64, String> {
        let hint = || suggestion(name, self.marks.keys().map(String::as_str));
        self.marks
            .get(name)
            .copied()
            .ok_or_else(|| format!("there is no mark `{name:.40}`{}", hint()))
    }
}
