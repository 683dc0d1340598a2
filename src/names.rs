//! The names of the public enums, as the command line and CSV spell them.

use crate::error::{Error, Result};

/// Gives an enum with `ALL` and `name` its `Display` and `FromStr`. `$what` is what an error calls it.
macro_rules! named {
    ($type:ty, $what:literal) => {
        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        /// Reads what `Display` writes, in any letter case.
        impl std::str::FromStr for $type {
            type Err = $crate::Error;

            fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
                let names = Vec::from_iter(Self::ALL.iter().map(|value| value.name()));
                $crate::names::find(text, &names, $what).map(|place| Self::ALL[place])
            }
        }
    };
}
pub(crate) use named;

/// The place of `text` among the names.
pub(crate) fn find(text: &str, names: &[&str], what: &str) -> Result<usize> {
    let place = names
        .iter()
        .position(|name| name.eq_ignore_ascii_case(text.trim()));
    place.ok_or_else(|| {
        let (text, names) = (
            String::from_iter(text.trim().chars().take(60)),
            names.join(", "),
        );
        Error::invalid(format!(
            "unknown {what} '{}': the {what}s are {names}",
            text.escape_debug()
        ))
    })
}
