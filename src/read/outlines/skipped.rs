//! The count of what a reader left out.

use std::collections::BTreeMap;

use crate::error::{Error, Warning, WarningKind};

/// How many of each kind of thing were left out.
#[derive(Default)]
pub(super) struct Skipped(BTreeMap<String, usize>);

impl Skipped {
    /// `what` reads well after a number and "×": "TEXT", "hidden element".
    pub fn add(&mut self, what: &str, count: usize) {
        if count > 0 {
            *self.0.entry(what.chars().take(60).flat_map(char::escape_debug).collect()).or_default() += count;
        }
    }

    fn list(&self) -> String {
        self.0.iter().map(|(what, count)| format!("{count} × {what}")).collect::<Vec<_>>().join(", ")
    }

    pub fn warning(&self) -> Option<Warning> {
        (!self.0.is_empty()).then(|| Warning::new(WarningKind::Dropped, format!("skipped {}", self.list())))
    }

    /// The error for an input in which nothing else was found.
    pub fn nothing_left(&self, remedy: &str) -> Error {
        let only = if self.0.is_empty() { String::new() } else { format!(", only {}", self.list()) };
        Error::empty(format!("there is no outline in the file{only}"), remedy)
    }
}
