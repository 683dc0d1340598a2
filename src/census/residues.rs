//! The classes mod M that a census keeps.

use std::fmt;

use super::symbols::Symbol;
use crate::arith::{MAX_CLASSES, Progression, Width, distinct};
use crate::error::{Error, Result};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Residues {
    #[cfg_attr(feature = "cli", serde(with = "super::decimal"))]
    pub(crate) modulus: u64,
    /// Ascending, without repeats.
    #[cfg_attr(feature = "cli", serde(with = "super::decimal::list"))]
    pub(crate) classes: Vec<u64>,
}

impl Residues {
    pub(crate) fn new(modulus: u64, classes: impl IntoIterator<Item = u64>) -> Self {
        Self {
            modulus,
            classes: distinct(classes),
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let Self { modulus, classes } = self;
        Err(Error::invalid(match classes.last() {
            _ if *modulus == 0 => "the modulus must be at least 1".into(),
            Some(last) if last >= modulus => {
                format!("the class {last} is not below its modulus {modulus}")
            }
            Some(_) if classes.len() <= MAX_CLASSES && classes.is_sorted_by(|a, b| a < b) => {
                return Ok(());
            }
            _ => format!(
                "a modulus takes 1 to {MAX_CLASSES} classes, not {}",
                classes.len()
            ),
        }))
    }

    pub(crate) fn hold(&self, n: u128) -> bool {
        self.classes.binary_search(&n.modulo(self.modulus)).is_ok()
    }

    /// Whether an odd number of these classes may have all the symbols.
    pub(super) fn allow(&self, symbols: &[Symbol]) -> bool {
        let settled = symbols
            .iter()
            .filter(|symbol| self.modulus.is_multiple_of(symbol.period()));
        self.classes.iter().any(|&class| {
            let odd = [class.wide(), class.wide() + self.modulus.wide()]
                .into_iter()
                .find(|n| n % 2 == 1);
            odd.is_some_and(|n| settled.clone().all(|symbol| symbol.holds(n)))
        })
    }

    /// For each class that has any: those of the cofactors k for which m k is in it.
    pub(super) fn split<W: Width>(
        &self,
        m: W,
        k: Progression<W>,
    ) -> impl Iterator<Item = Progression<W>> {
        (self.classes.iter()).filter_map(move |&class| k.in_class(m, class, self.modulus))
    }
}

/// As in `5:2 3`.
impl fmt::Display for Residues {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let classes = Vec::from_iter(self.classes.iter().map(u64::to_string));
        write!(f, "{}:{}", self.modulus, classes.join(" "))
    }
}
