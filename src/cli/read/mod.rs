//! What users type and save: numbers, expressions and files of them.
//!
//! A file is read in stages, and none knows of the next:
//!
//! ```text
//! bytes ──> lines ──> table, json, list, forms or blocks ──> value ──> Numbers or Records
//! ```
//!
//! `layout` chooses the way through. It shows the `opening` of the file to the recognisers of
//! `header` and `headless`. Every line ends as numbers, a header, a comment or a message.

mod blocks;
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
mod opening;
mod pem;
mod reading;
mod records;
mod sample;
mod table;
#[cfg(test)]
mod tests;
mod value;
mod wanted;

pub(crate) use layout::Choice;
pub(crate) use lines::InputFile;
pub(crate) use numbers::{Numbered, Numbers};
pub(crate) use reading::Layout;
pub(crate) use records::Records;
