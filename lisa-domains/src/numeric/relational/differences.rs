//! A sparse set of constraints `x - y <= c`.

use std::sync::Arc;

use lisa_core::ir::Var;

/// A copy that is made to be changed has room for so many more.
const SPARE: usize = 16;

/// `left - right <= at_most`, in mathematical integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Difference {
    pub(super) left: Var,
    pub(super) right: Var,
    pub(super) at_most: i32,
}

impl Difference {
    /// The constraint, or a weaker one, if the bound is small enough to be of use.
    pub(super) fn new(left: Var, right: Var, at_most: i128) -> Option<Difference> {
        let at_most = i32::try_from(at_most.max(i32::MIN.into())).ok().filter(|&c| c < 1 << 30)?;
        (left != right).then_some(Difference { left, right, at_most })
    }

    pub(super) fn pair(&self) -> (Var, Var) {
        (self.left, self.right)
    }
}

/// At most one constraint for each pair, sorted by pair. Copies share them until one is changed.
#[derive(Clone, Debug, Default)]
pub(super) struct Differences(Option<Arc<Vec<Difference>>>);

impl Differences {
    pub(super) fn all(&self) -> &[Difference] {
        self.0.as_ref().map_or(&[], |all| all)
    }

    /// From constraints that are sorted by pair.
    pub(super) fn from_sorted(all: Vec<Difference>) -> Self {
        Differences((!all.is_empty()).then(|| Arc::new(all)))
    }

    pub(super) fn get(&self, left: Var, right: Var) -> Option<i32> {
        let position = self.all().binary_search_by_key(&(left, right), Difference::pair).ok()?;
        Some(self.all()[position].at_most)
    }

    /// The constraints that bound `name` from above.
    pub(super) fn above(&self, name: Var) -> impl Iterator<Item = Difference> + '_ {
        let first = self.all().partition_point(|difference| difference.left < name);
        self.all()[first..].iter().copied().take_while(move |difference| difference.left == name)
    }

    /// The constraints that bound `name` from below.
    pub(super) fn below(&self, name: Var) -> impl Iterator<Item = Difference> + '_ {
        self.all().iter().copied().filter(move |difference| difference.right == name)
    }

    fn edit(&mut self) -> &mut Vec<Difference> {
        let all = self.0.get_or_insert_with(|| Arc::new(Vec::with_capacity(SPARE)));
        if Arc::strong_count(all) > 1 {
            let mut copy = Vec::with_capacity(all.len() + SPARE);
            copy.extend_from_slice(all);
            *all = Arc::new(copy);
        }
        Arc::make_mut(all)
    }

    /// Adds a constraint, unless one at least as strong is there.
    pub(super) fn add(&mut self, new: Difference) {
        match self.all().binary_search_by_key(&new.pair(), Difference::pair) {
            Ok(position) if self.all()[position].at_most <= new.at_most => {}
            Ok(position) => self.edit()[position] = new,
            Err(position) => self.edit().insert(position, new),
        }
    }

    /// Adds many. Those of one name that come together, in order, are found with no search.
    pub(super) fn add_all(&mut self, new: &[Difference]) {
        let (all, mut position) = (self.edit(), 0);
        for &new in new {
            if all.get(position).is_none_or(|next| next.pair() != new.pair()) {
                position = all.partition_point(|old| old.pair() < new.pair());
            }
            match all.get_mut(position).filter(|old| old.pair() == new.pair()) {
                Some(old) => old.at_most = old.at_most.min(new.at_most),
                None => all.insert(position, new),
            }
            position += 1;
        }
    }

    pub(super) fn retain(&mut self, keep: impl Fn(Var) -> bool) {
        let stays = |difference: &Difference| keep(difference.left) && keep(difference.right);
        let Some(first) = self.all().iter().position(|own| !stays(own)) else { return };
        let mut position = 0..;
        self.edit().retain(|own| position.next() < Some(first) || stays(own));
    }

    /// Accounts for `name` growing by an amount from `least` to `most`.
    pub(super) fn shift(&mut self, name: Var, least: i128, most: i128) {
        self.edit().retain_mut(|old| {
            let by = match old.pair() {
                (left, _) if left == name => most,
                (_, right) if right == name => -least,
                _ => return true,
            };
            let new = Difference::new(old.left, old.right, i128::from(old.at_most) + by);
            new.map(|new| *old = new).is_some()
        });
    }
}
