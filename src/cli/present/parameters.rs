//! The parameters of a census as a user gives them: in `run.json`, in messages and in commands.

use serde::{Deserialize, Serialize};

use super::joined;
use crate::census::{Census, Method, Query};

/// Its fields are part of the run format. Numbers that can pass 2^53 are strings.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Parameters {
    bound: String,
    from: String,
    bases: Vec<String>,
    joint: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    lucas: Option<String>,
    kinds: Vec<String>,
    odd: bool,
    factors: Option<u32>,
    #[serde(rename = "mod", default, skip_serializing_if = "Option::is_none")]
    residues: Option<String>,
    steps: String,
    method: String,
}

impl Parameters {
    pub(crate) fn of(query: &Query, method: Method) -> Self {
        Self {
            bound: query.high.to_string(),
            from: query.low.to_string(),
            bases: query.bases.iter().map(u64::to_string).collect(),
            joint: query.joint,
            lucas: query.lucas.map(|pair| pair.to_string()),
            kinds: query.kinds.iter().map(ToString::to_string).collect(),
            odd: query.odd,
            factors: query.factors,
            residues: (query.residues.as_ref()).map(|kept| kept.to_string().replace(' ', ",")),
            steps: query.steps.name().to_owned(),
            method: method.name().to_owned(),
        }
    }

    /// The command that computes this census, without the options that have their default.
    pub(crate) fn command(&self) -> String {
        let usual = Census::up_to(1).plan().expect("the defaults are valid");
        let usual = Self::of(usual.query(), Method::default()).arguments();
        let [bound, options @ ..] = self.arguments();
        let given = options.into_iter().filter(|option| !usual.contains(option));
        let words = [bound]
            .into_iter()
            .chain(given)
            .map(|(name, value)| match name {
                "" => value.unwrap_or_default(),
                _ => spelled(name, value.as_deref()),
            });
        format!("korselt census {}", joined(words, " "))
    }

    /// Each parameter that differs from those of the `other` command, with both values.
    pub(crate) fn differences(&self, other: &Self) -> Option<String> {
        let pairs = self.arguments().into_iter().zip(other.arguments());
        let shown = |(name, value): Argument| spelled(name, value.as_deref());
        let differences: Vec<String> = pairs
            .filter(|(here, there)| here != there)
            .map(|(here, there)| format!("{} where this command has {}", shown(here), shown(there)))
            .collect();
        (!differences.is_empty()).then(|| differences.join(", and "))
    }

    fn arguments(&self) -> [Argument; 11] {
        let flag = |is_set: bool| is_set.then(String::new);
        [
            ("", Some(short(&self.bound))),
            ("--from", Some(short(&self.from))),
            ("--bases", Some(with_ranges(&self.bases))),
            ("--joint", flag(self.joint)),
            ("--kinds", Some(self.kinds.join(","))),
            ("--lucas", self.lucas.clone()),
            ("--odd", flag(self.odd)),
            ("--factors", self.factors.map(|factors| factors.to_string())),
            ("--mod", self.residues.clone()),
            ("--steps", Some(self.steps.clone())),
            ("--method", Some(self.method.clone())),
        ]
    }
}

/// An option and its value, which is empty for a flag that is set. The bound has no name.
type Argument = (&'static str, Option<String>);

fn spelled(name: &str, value: Option<&str>) -> String {
    match (name, value) {
        (_, None) => format!("no {name}"),
        ("", Some(value)) => format!("the bound {value}"),
        (_, Some("")) => name.to_owned(),
        (_, Some(value)) => format!("{name} {value}"),
    }
}

/// 25000000000 as 25e9.
fn short(number: &str) -> String {
    let digits = number.trim_end_matches('0');
    match number.len() - digits.len() {
        zeros @ 4.. => format!("{digits}e{zeros}"),
        _ => number.to_owned(),
    }
}

/// 2, 3, 4, 5, 7 as `2..5,7`.
fn with_ranges(numbers: &[String]) -> String {
    let value = |number: &String| number.parse::<u64>().ok().map(u128::from);
    let runs = numbers.chunk_by(|a, b| value(a).map(|a| a + 1) == value(b));
    let shown = runs.map(|run| match run {
        [first, _, _, .., last] => format!("{first}..{last}"),
        _ => run.join(","),
    });
    joined(shown, ",")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::census::{Kind, Steps};

    fn of(census: Census) -> Parameters {
        Parameters::of(census.plan().unwrap().query(), Method::Auto)
    }

    #[test]
    fn the_command_names_what_is_not_a_default() {
        assert_eq!(
            of(Census::up_to(25_000_000_000)).command(),
            "korselt census 25e9"
        );
        let census = Census::up_to(2500)
            .from(100)
            .bases([9, 2, 3, 4, 5, 8])
            .joint(true)
            .kinds([Kind::Strong, Kind::Fermat])
            .odd(true)
            .factors(3)
            .steps(Steps::Two);
        assert_eq!(
            of(census).command(),
            "korselt census 2500 --from 100 --bases 2..5,8,9 --joint --kinds fermat,strong --odd \
             --factors 3 --steps 2"
        );
    }

    #[test]
    fn every_parameter_that_differs_is_named() {
        let stored = of(Census::up_to(1000));
        assert_eq!(stored.differences(&stored), None);
        assert_eq!(
            stored
                .differences(&of(Census::up_to(2000).bases([3]).odd(true)))
                .unwrap(),
            "the bound 1000 where this command has the bound 2000, and --bases 2 where this \
             command has --bases 3, and no --odd where this command has --odd"
        );
    }
}
