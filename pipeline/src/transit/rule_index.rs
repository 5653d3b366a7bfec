//! Finds the rules of `transfers.txt` that can apply to a vehicle, without reading the others.
//!
//! A railway may have thousands of rules at one station, and as many transfer nodes. Trying every
//! rule on every pair of nodes would take cubic time.

use wayfold_format::transit::{Scope, TransferRule};

/// The side of a rule that an index goes by.
#[derive(Clone, Copy)]
pub(super) enum End {
    From,
    To,
}

/// Some rules by their scope at one end, each with its position among them.
pub(super) struct RuleIndex<'a>(Vec<(Scope, usize, &'a TransferRule)>);

/// The working memory of a look-up.
#[derive(Default)]
pub(super) struct FoundRules<'a> {
    numbered: Vec<(usize, &'a TransferRule)>,
    rules: Vec<&'a TransferRule>,
}

impl<'a> RuleIndex<'a> {
    pub fn new(rules: &[&'a TransferRule], end: End) -> Self {
        let keyed = rules.iter().zip(0..).map(|(&rule, at)| (rule.scopes[end as usize], at, rule));
        let mut keyed: Vec<_> = keyed.collect();
        keyed.sort_unstable_by_key(|&(scope, position, _)| (scope, position));
        Self(keyed)
    }

    /// The rules for a vehicle's trip, for its route and for any, in the order in which they were given.
    pub fn covering<'f>(
        &self,
        vehicle: Scope,
        FoundRules { numbered, rules }: &'f mut FoundRules<'a>,
    ) -> &'f [&'a TransferRule] {
        let by_trip = Scope { trip: vehicle.trip, ..Scope::ANY };
        let by_route = Scope { route: vehicle.route, ..Scope::ANY };
        let narrow = [by_trip, by_route].into_iter().filter(|&scope| scope != Scope::ANY);
        numbered.clear();
        for scope in narrow.chain([Scope::ANY]) {
            let from = &self.0[self.0.partition_point(|it| it.0 < scope)..];
            numbered.extend(from.iter().take_while(|it| it.0 == scope).map(|it| (it.1, it.2)));
        }
        numbered.sort_unstable_by_key(|&(position, _)| position);
        rules.clear();
        rules.extend(numbered.iter().map(|&(_, rule)| rule));
        rules
    }
}
