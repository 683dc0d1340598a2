//! How a partner's classes split a rule.

use crate::census::choices::Choices;
use crate::census::cost;
use crate::census::kind::Family;
use crate::census::rule::Rule;

/// The paired rules that can have numbers, each with the place of its class, and the rule of the rest.
pub(super) fn split(
    rule: &Rule,
    partner: Option<&Family>,
    width: u128,
) -> (Vec<(usize, Rule)>, Option<Rule>) {
    let Some(partner) = partner else {
        return (Vec::new(), Some(rule.clone()));
    };
    let mut classes = Rule::all(partner, false, false);
    let rest = Choices::of(partner).map(|choices| {
        classes.truncate(cost::split_classes(width));
        Rule {
            symbols: choices.past(classes.len()),
            ..rule.clone()
        }
    });
    let paired = classes
        .into_iter()
        .map(|class| rule.paired_with(class))
        .enumerate();
    (
        paired.filter(|(_, rule)| rule.is_possible()).collect(),
        rest,
    )
}
