//! Where in a plan something stands: the functions around it, and the rows that they are called on.

use super::bag::any_row;
use super::choices::{Address, Choices, Use, address};
use super::limits::{GaveUp, Result, Work};
use super::logic::boolean;
use super::term::{Term, Var};
use super::values::Columns;
use crate::ir::{Lambda, Pattern, Plan, Rule, Type, Variable};

/// The variables in scope, and what is needed to translate within it.
#[derive(Clone)]
pub struct Scope<'a> {
    pub rule: &'a Rule,
    pub work: &'a Work,
    pub choices: &'a Choices,
    /// What is known of the rows that the functions are called on. It has no free variable.
    pub known: Term,
    /// The functions entered, outermost first.
    calls: Vec<Call<'a>>,
    variables: Vec<(usize, Vec<Term>)>,
    /// Each shared plan by its variable, with the number of functions around it.
    shared: Vec<(usize, &'a Plan, usize)>,
}

#[derive(Clone)]
struct Call<'a> {
    pattern: &'a Pattern,
    parameter: &'a Type,
    argument: Vec<Term>,
}

impl<'a> Scope<'a> {
    pub fn new(rule: &'a Rule, work: &'a Work, choices: &'a Choices) -> Scope<'a> {
        Scope {
            rule,
            work,
            choices,
            known: boolean(true),
            calls: vec![],
            variables: vec![],
            shared: vec![],
        }
    }

    /// The scope of the rule itself.
    pub fn outermost(&self) -> Scope<'a> {
        Scope::new(self.rule, self.work, self.choices)
    }

    pub fn columns(&self) -> Columns<'a> {
        Columns(self.rule)
    }

    /// The scope of a lambda's body.
    pub fn enter<Body>(&self, lambda: &'a Lambda<Body>, argument: &[Term]) -> Result<Scope<'a>> {
        self.calling(&lambda.pattern, &lambda.parameter, argument)
    }

    /// The scope of the body of the function that has this pattern.
    pub fn calling(
        &self,
        pattern: &'a Pattern,
        parameter: &'a Type,
        argument: &[Term],
    ) -> Result<Scope<'a>> {
        let mut scope = self.clone();
        scope.bind(pattern, parameter, argument)?;
        scope.calls.push(Call {
            pattern,
            parameter,
            argument: argument.to_vec(),
        });
        Ok(scope)
    }

    fn bind(&mut self, pattern: &Pattern, ty: &Type, leaves: &[Term]) -> Result<()> {
        match pattern {
            Pattern::Ignore => {}
            Pattern::Variable(variable) => self.variables.push((variable.id, leaves.to_vec())),
            Pattern::Tuple(patterns) => {
                for (index, pattern) in patterns.iter().enumerate() {
                    let (ty, leaves) = field(ty, leaves, index)?;
                    self.bind(pattern, ty, leaves)?;
                }
            }
        }
        Ok(())
    }

    pub fn variable(&self, variable: &Variable) -> Result<Vec<Term>> {
        let binding = self.variables.iter().rfind(|(id, _)| *id == variable.id);
        Ok(binding.ok_or(UNBOUND)?.1.clone())
    }

    /// The scope of a `Let`'s body.
    pub fn sharing(&self, variable: &Variable, plan: &'a Plan) -> Scope<'a> {
        let mut scope = self.clone();
        scope.shared.push((variable.id, plan, self.calls.len()));
        scope
    }

    /// A shared plan, and the scope in which it runs.
    pub fn shared(&self, variable: &Variable) -> Result<(Scope<'a>, &'a Plan)> {
        let binding = self.shared.iter().rfind(|(id, ..)| *id == variable.id);
        let &(_, plan, depth) = binding.ok_or(UNBOUND)?;
        let mut scope = self.clone();
        scope.calls.truncate(depth);
        Ok((scope, plan))
    }

    /// Tells which functions have been entered.
    pub fn path(&self) -> Vec<Address> {
        self.calls
            .iter()
            .map(|call| address(call.pattern))
            .collect()
    }

    /// The leaves of the rows that those are called on.
    pub fn arguments(&self) -> Vec<Term> {
        self.calls
            .iter()
            .flat_map(|call| &call.argument)
            .cloned()
            .collect()
    }

    /// The same scope with a fresh variable for each of the arguments.
    pub fn generalized(&self) -> Result<(Scope<'a>, Vec<Var>)> {
        let (mut scope, mut params) = (self.outermost(), Vec::new());
        scope.shared.clone_from(&self.shared);
        for call in &self.calls {
            let (vars, argument) = any_row(call.argument.iter().map(Term::sort).collect());
            scope = scope.calling(call.pattern, call.parameter, &argument)?;
            params.extend(vars);
        }
        Ok((scope, params))
    }

    /// Whether the slice may run several times while a plan in this scope runs once.
    pub fn repeats(&self, used: &Use) -> bool {
        !self.path().starts_with(&used.path)
    }

    /// A translation that is exact, with the slices that it uses.
    ///
    /// A slice in a function is translated as choosing the same rows for equal arguments, and a
    /// real one need not. This refuses those.
    pub fn exactly<T>(&self, translate: impl FnOnce(&Self) -> Result<T>) -> Result<(T, Vec<Use>)> {
        let (result, uses) = self.choices.observe(|| translate(self))?;
        match uses.iter().any(|used| self.repeats(used)) {
            true => Err(GaveUp::Repeated),
            false => Ok((result, uses)),
        }
    }
}

const UNBOUND: GaveUp = GaveUp::Malformed("a variable is not bound");

/// The type and the leaves of one part of a tuple.
pub fn field<'t>(
    tuple: &'t Type,
    leaves: &'t [Term],
    index: usize,
) -> Result<(&'t Type, &'t [Term])> {
    let malformed = GaveUp::Malformed("a pattern does not fit its value");
    let Type::Tuple(parts) = tuple else {
        return Err(malformed);
    };
    let part = parts.get(index).ok_or(malformed)?;
    let start: usize = parts[..index].iter().map(|part| part.leaves().len()).sum();
    Ok((
        part,
        leaves
            .get(start..start + part.leaves().len())
            .ok_or(malformed)?,
    ))
}
