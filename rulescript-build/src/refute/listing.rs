//! Rows in order, up to ties.

use std::ops::Range;

use super::choices::Choices;
use super::eval::Evaluated;
use super::value::Value;

/// Groups of rows, one after another and none empty. It stands for every sequence that has the rows
/// of each group in some order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Listing(Vec<Vec<Value>>);

impl Listing {
    pub fn of_ties(ties: impl IntoIterator<Item = Vec<Value>>) -> Listing {
        Listing(ties.into_iter().filter(|tied| !tied.is_empty()).collect())
    }

    pub fn ties(&self) -> &[Vec<Value>] {
        &self.0
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(Vec::len).sum()
    }

    pub fn into_rows(self) -> Vec<Value> {
        <[_; 1]>::try_from(self.0).map_or_else(|ties| ties.concat(), |[only]| only)
    }

    pub fn filter_map(
        self,
        mut change: impl FnMut(Value) -> Evaluated<Option<Value>>,
    ) -> Evaluated<Listing> {
        let changed = self.0.into_iter().map(|tied| {
            tied.into_iter()
                .filter_map(|row| change(row).transpose())
                .collect()
        });
        Ok(Listing::of_ties(changed.collect::<Evaluated<Vec<_>>>()?))
    }

    /// The rows at these positions. Of a group that is cut, any rows may be the ones kept.
    pub fn slice(self, positions: Range<usize>, choices: &mut Choices) -> Listing {
        let mut end = 0;
        Listing::of_ties(self.0.into_iter().map(|tied| {
            let start = end;
            end += tied.len();
            let kept = positions
                .end
                .min(end)
                .saturating_sub(positions.start.max(start));
            some_of(tied, kept, choices)
        }))
    }

    /// The form in which equal listings look alike: flat rows, and each group sorted.
    pub fn canonical(&self) -> Listing {
        let group = |tied: &Vec<Value>| sorted(tied.iter().map(Value::flatten).collect());
        Listing(self.0.iter().map(group).collect())
    }

    /// Whether the sequence is one of those that a canonical listing stands for.
    pub fn allows(&self, mut sequence: &[Value]) -> bool {
        let mut comes_next = |tied: &Vec<Value>| {
            let next = sequence.split_off(..tied.len());
            next.is_some_and(|next| next == tied || sorted(next.to_vec()) == *tied)
        };
        self.0.iter().all(&mut comes_next) && sequence.is_empty()
    }

    /// Whether it stands for every sequence that the other does. Both are canonical.
    pub fn includes(&self, other: &Listing) -> bool {
        // A group with unequal rows that straddles two of these shows in one of its extreme orders.
        let reversed =
            || Vec::from_iter(other.0.iter().flat_map(|tied| tied.iter().rev().cloned()));
        self == other || self.allows(&other.0.concat()) && self.allows(&reversed())
    }

    /// One of the sequences that a canonical listing stands for.
    pub fn sequence(&self, choices: &mut Choices) -> Vec<Value> {
        let mut sequence = Vec::new();
        for mut rest in self.0.iter().cloned() {
            while !rest.is_empty() {
                let firsts = Vec::from_iter(
                    (0..rest.len()).filter(|&at| at == 0 || rest[at - 1] != rest[at]),
                );
                sequence.push(rest.remove(firsts[choices.choose(firsts.len())]));
            }
        }
        sequence
    }
}

fn sorted(mut rows: Vec<Value>) -> Vec<Value> {
    rows.sort_unstable();
    rows
}

/// Any `wanted` of the rows. Each bag comes from just one series of choices.
fn some_of(rows: Vec<Value>, wanted: usize, choices: &mut Choices) -> Vec<Value> {
    let (mut kept, mut later) = (Vec::new(), rows.len());
    for copies in sorted(rows).chunk_by(Value::eq) {
        later -= copies.len();
        let missing = wanted - kept.len();
        let (least, most) = (missing.saturating_sub(later), missing.min(copies.len()));
        kept.extend_from_slice(&copies[..most - choices.choose(most - least + 1)]);
    }
    kept
}
