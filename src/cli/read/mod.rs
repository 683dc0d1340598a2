//! What users type and save: numbers, expressions and files of them.
//!
//! A file is read in stages, and none knows of the next:
//!
//! ```text
//! bytes ──> lines ──> table, json, list or forms ──> value ──> Numbers or Records
//! ```
//!
//! `layout` chooses the way through, from a `sample` of the first lines, with the recognisers of
//! `header`, `headless` and `forms`. Every line ends as numbers, a header, a comment or a message.

mod cells;
mod forms;
mod header;
mod headless;
mod json;
mod layout;
mod lines;
mod list;
pub(crate) mod number;
mod numbers;
#[cfg(test)]
mod properties;
mod records;
mod sample;
mod table;
#[cfg(test)]
mod tests;
mod value;

pub(crate) use layout::{Choice, Reading};
pub(crate) use lines::InputFile;
pub(crate) use numbers::{Numbered, Numbers};
pub(crate) use records::Records;
