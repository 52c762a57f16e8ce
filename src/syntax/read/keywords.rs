//! The lists of keywords that are needed outside the grammar, for messages and for guesses.
//!
//! The grammar alone decides what is a keyword. A test checks each list against it.

use super::grammar::{Production, prefix};

/// Words, separated by spaces.
#[derive(Clone, Copy)]
pub(crate) struct Keywords(&'static str);

impl Keywords {
    /// These can never be names.
    pub const RESERVED: Keywords = Keywords("skip if then else while do true false");
    /// A mistyped word is compared with these.
    pub const SUGGESTED: Keywords = Keywords(
        "while if then else do skip print begin end assert abort await protect par and or not done \
         endif endwhile write repeat until for read call proc procedure",
    );
    /// A condition follows these.
    pub const BEFORE_CONDITION: Keywords = Keywords(
        "if elif elsif while until await assert assume pre post requires ensures inv invariant",
    );
    /// These end a condition.
    pub const AFTER_CONDITION: Keywords = Keywords("then do else protect");
    /// A body follows these.
    pub const BEFORE_BODY: Keywords = Keywords("do then else begin repeat is protect");
    pub const CONNECTIVES: Keywords = Keywords("and or not implies");
    /// A statement cannot end with these.
    pub const UNFINISHED: Keywords = Keywords(
        "if then else while do repeat until par or and not begin print read call assert for to \
         await protect is",
    );

    pub fn iter(self) -> impl Iterator<Item = &'static str> {
        self.0.split(' ')
    }

    pub fn contains(self, word: &str) -> bool {
        self.iter().any(|keyword| keyword == word)
    }
}

/// Whether `word` is one that the grammar gives a meaning, somewhere.
pub(crate) fn is_keyword(word: &str) -> bool {
    prefix(Production::keyword, word).is_some_and(|pair| pair.as_str() == word)
}

/// Whether `word` starts a built-in statement.
pub(crate) fn starts_statement(word: &str) -> bool {
    prefix(Production::statement_word, word).is_some_and(|pair| pair.as_str() == word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lists_agree_with_the_grammar() {
        let lists = [
            Keywords::SUGGESTED,
            Keywords::BEFORE_CONDITION,
            Keywords::AFTER_CONDITION,
            Keywords::UNFINISHED,
        ];
        for word in lists.into_iter().chain([Keywords::RESERVED]).flat_map(Keywords::iter) {
            assert!(is_keyword(word), "{word}");
            assert_eq!(
                prefix(Production::name, word).is_none(),
                Keywords::RESERVED.contains(word),
                "{word}"
            );
        }
    }
}
