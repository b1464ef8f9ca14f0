//! Rewrites sums so that equal ones range over the same variables.

use super::limits::{MAX_SUMMANDS, Result, within};
use super::logic::{all_equal, and, boolean, equal, or};
use super::proof::{Proof, Strategy};
use super::summand::{Summand, exists};
use super::term::{Binder, Op, Term, Var, fresh, sorts, terms};

impl Proof<'_> {
    /// A number as a list of summands, in the form that the strategy calls for.
    pub fn normal_form(&mut self, number: &Term, strategy: Strategy) -> Result<Vec<Summand>> {
        let whole = Summand {
            weight: number.clone(),
            ..Summand::new(vec![], boolean(true), vec![])
        };
        let mut summands = whole.flatten(self.work)?;
        if strategy == Strategy::Thorough {
            summands = self.sum_over_representatives(summands)?;
        }
        if strategy > Strategy::Direct {
            summands = summands
                .into_iter()
                .map(|s| self.eliminate(s))
                .collect::<Result<_>>()?;
        }
        Ok(summands)
    }

    /// Removes the variables for which at most one value meets the guard, given the others. This
    /// is where keys, foreign keys and injectivity take effect.
    fn eliminate(&mut self, summand: Summand) -> Result<Summand> {
        // Where either of two variables could go, both sides of a rule should drop the same.
        let mut candidates = summand.vars.clone();
        candidates.sort_by_key(|var| (summand.is_anchored(*var), var.sort));
        let mut determined = Vec::new();
        for var in candidates {
            determined.push(var);
            if !self.is_determined(&determined, var, &summand.guard)? {
                determined.pop();
            }
        }
        if determined.is_empty() {
            return Ok(summand);
        }
        let Summand {
            mut vars,
            guard,
            weight,
            row,
        } = summand;
        vars.retain(|var| !determined.contains(var));
        let weight = weight.substitute(&determined, &pick(&determined, &guard));
        Ok(Summand {
            vars,
            guard: exists(&determined, guard),
            weight,
            row,
        }
        .solve_equations())
    }

    /// Whether all values of `vars` that meet the guard agree on `last`, the last of them.
    fn is_determined(&mut self, vars: &[Var], last: Var, guard: &Term) -> Result<bool> {
        let others = terms(&fresh(sorts(vars)));
        let differ = !equal(last.term(), last.term().substitute(vars, &others));
        self.is_impossible(and([
            guard.clone(),
            guard.substitute(vars, &others),
            differ,
        ]))
    }

    /// Turns a sum over the keys of groups into one over a chosen row of each group. Sums over
    /// different keys for the same groups then range over the same rows.
    fn sum_over_representatives(&mut self, mut pending: Vec<Summand>) -> Result<Vec<Summand>> {
        let mut done = Vec::new();
        // A representative that an equation defines is substituted away again, so this is bounded
        // by steps, not by progress.
        let mut steps = 0;
        while let Some(mut summand) = pending.pop() {
            steps += 1;
            within(steps, MAX_SUMMANDS)?;
            self.work.admit(&summand.guard)?;
            match summand.take_indirection() {
                None => done.push(summand),
                Some(either) if *either.op() == Op::Or => {
                    for (index, case) in either.args().iter().enumerate() {
                        let first = and([case.clone(), !or(either.args()[..index].to_vec())]);
                        pending.push(summand.restrict(first).solve_equations());
                    }
                }
                Some(group) => {
                    let (vars, parts) = group.open();
                    let chosen = all_equal(&terms(&vars), &pick(&vars, &parts[0]));
                    summand.vars.extend(vars);
                    pending.push(
                        summand
                            .restrict(and([and(parts), chosen]))
                            .solve_equations(),
                    );
                }
            }
        }
        done.retain(|summand| !summand.is_empty());
        Ok(done)
    }
}

/// Values of the variables that meet the guard, if any do.
fn pick(vars: &[Var], guard: &Term) -> Vec<Term> {
    let guard = std::slice::from_ref(guard);
    let leaves = vars.iter().enumerate();
    leaves
        .map(|(leaf, var)| Term::bind(Binder::Pick(leaf), var.sort, vars, guard))
        .collect()
}
