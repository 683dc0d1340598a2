//! Settles an order for all nodes at once, when they have spent enough on it one by one.
//!
//! A small order d comes up at a great many nodes. Its sweep at one of them is too short to pay for
//! factoring or searching Phi_d(b), but their sum is not. So each d has an account of what has been spent
//! on it. Once that nears the price of one search up to the largest bound yet seen, the search is made.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, RwLock};

use super::apart::of_order;
use super::base::Base;
use super::cyclotomic::{Cyclotomic, PossibleOrder};
use crate::arith::Progression;
use crate::census::cost;
use crate::control::{Control, lock};
use crate::error::Result;

/// Larger orders come up too seldom.
const ORDERS: u64 = 1 << 12;

#[derive(Default)]
struct Account {
    /// Nanoseconds, since the last search.
    spent: AtomicU64,
    /// The largest bound that a node has had.
    most: Mutex<u128>,
    /// A bound, and primes that include all of this order and sign up to it.
    known: RwLock<(u128, Vec<u128>)>,
}

/// Two for each order: one for each sign s(P).
pub(super) struct Accounts(Vec<[Account; 2]>);

/// What a node wants to know of one order.
#[derive(Clone, Copy)]
pub(super) struct Need {
    pub(super) order: PossibleOrder,
    /// s(P).
    pub(super) sign: i8,
    /// The bound on P.
    pub(super) most: u128,
    /// The nanoseconds that the node would spend by itself.
    pub(super) cost: f64,
}

impl Accounts {
    /// For a census up to `high`. The orders that are worth a search grow as its sixth root.
    pub(super) fn new(high: u128) -> Self {
        let orders = ORDERS.min(8 << (high.max(1).ilog2() / 6));
        Self((0..orders).map(|_| Default::default()).collect())
    }

    /// All the primes that are needed, and perhaps others, unless the node is to find them itself.
    pub(super) fn primes(
        &self,
        need: Need,
        (base, values): (&Base, &Cyclotomic),
        control: &Control,
    ) -> Result<Option<Vec<u128>>> {
        let Need { order, sign, .. } = need;
        let Some(accounts) = usize::try_from(order.d).ok().and_then(|d| self.0.get(d)) else {
            return Ok(None);
        };
        let account = &accounts[usize::from(sign < 0)];
        if let Ok(known) = account.known.read()
            && need.most <= known.0
        {
            return Ok(Some(known.1.clone()));
        }
        let most = {
            let mut most = lock(&account.most);
            *most = need.most.max(*most);
            *most
        };
        let before = account.spent.fetch_add(need.cost as u64, Ordering::Relaxed);
        let spent = before.wrapping_add(need.cost as u64);
        // The question is asked again only when the sum's first bits change.
        if before ^ spent <= spent >> 2 && order.bits(base.root) > cost::WORD_BITS {
            return Ok(None);
        }
        let all =
            Progression::new(2, 1, 0, most).and_then(|all| of_order(all, base, sign, order.d));
        let Some(all) = all else {
            return Ok(None);
        };
        let price = values.price(order, all);
        let (complete, primes) = match values.primes(order, price.min(spent as f64), control)? {
            Some(primes) => (u128::MAX, primes),
            None if cost::shared_search_pays(spent as f64, price) => {
                let mut primes = Vec::new();
                account.spent.store(0, Ordering::Relaxed);
                values.search(order, all, &mut primes, control)?;
                (most, primes)
            }
            None => return Ok(None),
        };
        if let Ok(mut known) = account.known.write()
            && known.0 < complete
        {
            *known = (complete, primes.clone());
        }
        Ok(Some(primes))
    }
}
