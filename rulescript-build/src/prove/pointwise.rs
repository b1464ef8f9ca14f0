//! Compares two sums addend by addend.

use std::collections::BTreeMap;

use super::limits::{MAX_PERMUTATIONS, Result, Work};
use super::logic::{add, choose, real};
use super::summand::Summand;
use super::term::{Sort, Term, Var, fresh, sorts, terms};

/// What each of two sums adds at one point.
pub struct Addends {
    pub point: Vec<Var>,
    pub sides: [Term; 2],
    /// The guard at the point of each summand of the second sum.
    pub supports: Vec<Term>,
}

/// The sorts that a summand ranges over. Only summands of one shape can be compared.
pub fn shape(summand: &Summand) -> Vec<Sort> {
    let mut shape = sorts(&summand.vars);
    shape.sort();
    shape
}

/// The addends of both sums for each shape. If they are equal everywhere, so are the sums.
///
/// Nothing says which variable of one summand answers to which of another, so each summand is
/// added in every order. That scales both sides by the same factor.
pub fn addends(sums: [&[Summand]; 2], work: &Work) -> Result<Vec<Addends>> {
    let mut groups: BTreeMap<Vec<Sort>, [Vec<&Summand>; 2]> = BTreeMap::new();
    for (side, summands) in sums.into_iter().enumerate() {
        for summand in summands {
            groups.entry(shape(summand)).or_default()[side].push(summand);
        }
    }
    let mut all = Vec::new();
    for (shape, [left, right]) in groups {
        let point = fresh(shape);
        let orders = permutations(&point).unwrap_or_else(|| vec![point.clone()]);
        let sides = [
            weight_at(&left, &orders, work)?,
            weight_at(&right, &orders, work)?,
        ];
        let supports = right
            .iter()
            .map(|summand| at(summand, &summand.guard, &point))
            .collect();
        all.push(Addends {
            point,
            sides,
            supports,
        });
    }
    Ok(all)
}

fn weight_at(summands: &[&Summand], points: &[Vec<Var>], work: &Work) -> Result<Term> {
    let mut parts = Vec::new();
    for summand in summands {
        let weight = choose(summand.guard.clone(), summand.weight.clone(), real(0));
        for point in points {
            work.admit(&weight)?;
            parts.push(at(summand, &weight, point));
        }
    }
    Ok(add(parts))
}

/// A term in a summand's variables, at a point of its shape.
pub fn at(summand: &Summand, term: &Term, point: &[Var]) -> Term {
    let mut vars = summand.vars.clone();
    vars.sort_by_key(|var| var.sort);
    term.substitute(&vars, &terms(point))
}

/// Every reordering that keeps each position's sort, unless there are too many.
fn permutations(vars: &[Var]) -> Option<Vec<Vec<Var>>> {
    let mut orders = vec![vars.to_vec()];
    for last in 0..vars.len() {
        let known = orders.len();
        for other in (0..last).filter(|other| vars[*other].sort == vars[last].sort) {
            orders.extend_from_within(..known);
            orders
                .iter_mut()
                .rev()
                .take(known)
                .for_each(|order| order.swap(other, last));
        }
        if orders.len() > MAX_PERMUTATIONS {
            return None;
        }
    }
    Some(orders)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn permutations_are_all_different_and_keep_sorts() {
        let vars = fresh([Sort::Truth, Sort::Truth, Sort::Num, Sort::Num, Sort::Num]);
        let orders = permutations(&vars).unwrap();
        assert_eq!(orders.len(), 2 * 6);
        assert_eq!(orders.iter().collect::<HashSet<_>>().len(), orders.len());
        assert!(orders.iter().all(|order| sorts(order) == sorts(&vars)));
    }

    #[test]
    fn too_many_permutations_are_not_listed() {
        assert!(permutations(&fresh([Sort::Num; 30])).is_none());
    }
}
