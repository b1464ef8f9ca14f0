//! Rewrites sums so that equal ones range over the same variables.

use super::limits::{MAX_SUMMANDS, Result, within};
use super::logic::{all_equal, and, boolean, equal, or};
use super::proof::Proof;
use super::strategy::Strategy;
use super::summand::{Summand, exists};
use super::term::{Binder, Op, Term, Var, fresh, sorts, terms};

impl Proof<'_> {
    /// A number as a list of summands, in the form that the strategy calls for.
    pub fn normal_form(&mut self, number: &Term, strategy: Strategy) -> Result<Vec<Summand>> {
        let whole = Summand {
            weight: number.clone(),
            ..Summand::new(vec![], boolean(true), vec![])
        };
        self.reshape(whole.flatten(self.work)?, strategy)
    }

    /// Summands with the same total, in the form that the strategy calls for.
    pub fn reshape(
        &mut self,
        mut summands: Vec<Summand>,
        strategy: Strategy,
    ) -> Result<Vec<Summand>> {
        if strategy == Strategy::Representatives {
            summands = self.sum_over_representatives(summands)?;
        }
        if strategy != Strategy::Direct {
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
        let determined = self.determined(&candidates, &[], &summand.guard)?;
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

    /// Candidates that the guard allows one value of, given all its other variables but `unknown`.
    fn determined(
        &mut self,
        candidates: &[Var],
        unknown: &[Var],
        guard: &Term,
    ) -> Result<Vec<Var>> {
        let mut determined = Vec::new();
        for &var in candidates {
            let varied = [unknown, &determined, &[var]].concat();
            let others = terms(&fresh(sorts(&varied)));
            let differ = !equal(var.term(), var.term().substitute(&varied, &others));
            if self.is_impossible(and([
                guard.clone(),
                guard.substitute(&varied, &others),
                differ,
            ]))? {
                determined.push(var);
            }
        }
        Ok(determined)
    }

    /// Sums over the variables of an `∃` in the guard that have only one value, if there are any.
    fn sum_over_unique_witnesses(&mut self, summand: &Summand) -> Result<Option<Summand>> {
        let conjuncts = summand.guard.conjuncts();
        for (index, conjunct) in conjuncts.iter().enumerate() {
            if conjunct.binder() != Some(Binder::Exists) || !conjunct.mentions_any(&summand.vars) {
                continue;
            }
            let (mut hidden, parts) = conjunct.open();
            let rest = [&conjuncts[..index], &conjuncts[index + 1..]].concat();
            let guard = and([rest.clone(), parts.clone()].concat());
            let unique = self.determined(&hidden, &hidden, &guard)?;
            if !unique.is_empty() {
                hidden.retain(|var| !unique.contains(var));
                let guard = and([and(rest), exists(&hidden, and(parts))]);
                let vars = [summand.vars.clone(), unique].concat();
                return Ok(Some(
                    Summand {
                        vars,
                        guard,
                        ..summand.clone()
                    }
                    .solve_equations(),
                ));
            }
        }
        Ok(None)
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
            if let Some(wider) = self.sum_over_unique_witnesses(&summand)? {
                pending.push(wider);
                continue;
            }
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
