//! Matches concrete expressions against terms.
//!
//! Choosing which expressions a term takes is a heuristic. Matching what it took is exact, so a
//! poor choice can only make the rule decline.

use super::Lowered;
use super::pattern::{Matcher, Role, Site, nested_functions};
use super::program::{Form, Op, Property, Register};
use super::shape::{Function, Term, TermKind};
use super::writer::form_name;
use crate::ir::Type;

/// Whether the form, over rows, is the conjunction of itself over their columns.
fn is_columnwise(form: Form) -> bool {
    matches!(
        form,
        Form::Equal | Form::NullSafeEqual | Form::IsNull | Form::IsNotNull
    )
}

fn is_comparison(form: Form) -> bool {
    use Form::*;
    matches!(
        form,
        Equal | NotEqual | NullSafeEqual | Less | LessOrEqual | Greater | GreaterOrEqual
    )
}

impl Matcher<'_, '_> {
    /// Whether the term is a function that is still free to stand for anything.
    pub fn is_free(&self, term: &Term) -> bool {
        term.function()
            .is_some_and(|function| !self.out.functions.contains_key(&function))
    }

    /// Whether the term's expressions are known, and are matched by comparing with them.
    pub fn is_fixed(&self, term: &Term) -> bool {
        !matches!(term.kind, TermKind::Form(..)) && self.out.is_known(term)
    }

    /// Terms that are fixed choose first, then those with a form, then the free functions from the
    /// narrowest to the widest.
    pub fn precedence(&self, term: &Term) -> impl Ord + use<> {
        let reads_directly = term
            .operands()
            .iter()
            .any(|operand| matches!(operand.kind, TermKind::Slot(_)));
        let must_guess = nested_functions(term)
            .iter()
            .any(|f| !self.out.functions.contains_key(f));
        (
            !self.is_fixed(term),
            self.is_free(term),
            !self.is_free(term) && !self.out.is_known(term),
            term.slots().len(),
            must_guess,
            reads_directly,
        )
    }

    /// Binds each free function inside an argument to what the pattern reads of its own argument.
    fn guess(&mut self, argument: &Term) -> Lowered<()> {
        argument
            .operands()
            .iter()
            .try_for_each(|operand| self.guess(operand))?;
        let Some(function) = argument.function().filter(|_| self.is_free(argument)) else {
            return Ok(());
        };
        let mentions = |terms: &[Term]| {
            terms
                .iter()
                .any(|term| term.descendants().contains(&argument))
        };
        let sites: Vec<_> = self
            .sites
            .iter()
            .copied()
            .filter(|site| mentions(site.terms))
            .collect();
        let readers = sites
            .into_iter()
            .map(|site| self.expressions(site))
            .collect();
        let readers = self.out.concat("readers", readers);
        let list = self.out.values("arguments", argument.operands())?;
        let body = self
            .out
            .step(&self.body_name(function), Op::ReadBy { list, readers });
        self.out.require_type(body, &argument.ty);
        self.choices.narrowing.push((function, list));
        self.bind_function(function, argument.operands(), body)
    }

    fn body_name(&self, function: Function) -> String {
        format!("{}_body", self.out.symbol_name(function.symbol))
    }

    pub fn body_name_of(&self, term: &Term) -> String {
        term.function()
            .map_or("candidates".to_owned(), |function| self.body_name(function))
    }

    fn arguments(&mut self, arguments: &[Term]) -> Lowered<Vec<Register>> {
        arguments
            .iter()
            .try_for_each(|argument| self.guess(argument))?;
        arguments
            .iter()
            .map(|argument| self.out.value(argument))
            .collect()
    }

    fn bind_function(
        &mut self,
        function: Function,
        arguments: &[Term],
        body: Register,
    ) -> Lowered<()> {
        let parameters = self.arguments(arguments)?;
        let arguments = self.out.concat("arguments", parameters.clone());
        if let Some(bound) = self.out.functions.get(&function) {
            // As in `F(F(x))`: finding the argument has bound the function itself.
            let applied = self.out.step(
                "expected",
                Op::Apply {
                    function: bound.function,
                    arguments,
                },
            );
            self.out.same(body, applied);
            return Ok(());
        }
        self.out.bind(function, body, parameters);
        Ok(())
    }

    /// The expressions through which a match of this term may read the row.
    fn inputs(&mut self, term: &Term) -> Lowered<Register> {
        let lists = match &term.kind {
            _ if self.is_fixed(term) && term.slots().is_empty() => Vec::new(),
            _ if self.is_fixed(term) => vec![self.out.value(term)?],
            TermKind::Apply(_, arguments) => self.arguments(arguments)?,
            _ => term
                .operands()
                .iter()
                .map(|operand| self.inputs(operand))
                .collect::<Lowered<_>>()?,
        };
        Ok(self.out.concat("arguments", lists))
    }

    /// The expressions of the list that a free function could stand for.
    pub fn within_reach(&mut self, list: Register, term: &Term) -> Lowered<Register> {
        let arguments = self.inputs(term)?;
        let name = self.body_name_of(term);
        Ok(self.out.step(&name, Op::Reading { list, arguments }))
    }

    fn operand(&mut self, list: Register, form: Form, index: usize, pattern: &Term) -> Register {
        let list = self.out.step("operand", Op::Operands { list, form, index });
        // The engine widens numbers before it adds or compares them.
        if pattern.ty == Type::Num {
            self.out.step("operand", Op::Uncast { list })
        } else {
            list
        }
    }

    /// The `DISTINCT` calls of the list that could be this call.
    fn distinct_calls(&mut self, list: Register, call: &Term) -> Lowered<Register> {
        let mut lists = Vec::new();
        for argument in call.operands() {
            lists.push(self.inputs(argument)?);
        }
        let arguments = self.out.concat("arguments", lists);
        let to = self.out.step("distinct", Op::Reading { list, arguments });
        let TermKind::Form(form, _) = call.kind else {
            return Ok(to);
        };
        let plain = Op::Operands {
            list: to,
            form: Form::Distinct,
            index: 0,
        };
        let from = self.out.step("calls", plain);
        let items = self
            .out
            .step(&form_name(form), Op::Having { list: from, form });
        Ok(self.out.step("distinct", Op::Translate { items, from, to }))
    }

    /// Takes from the list what a term with a form stands for: one expression or, if `many` and
    /// the form allows, one for each column.
    pub fn take_form(&mut self, list: Register, term: &Term, many: bool) -> Lowered<Register> {
        let TermKind::Form(form, operands) = &term.kind else {
            unreachable!("the caller has a form")
        };
        let (form, name) = (*form, form_name(*form));
        let mut taken = if is_comparison(form) {
            let (left, right) = (self.inputs(&operands[0])?, self.inputs(&operands[1])?);
            self.out.step(
                &name,
                Op::Comparing {
                    list,
                    form,
                    left,
                    right,
                },
            )
        } else {
            let list = self.out.step(&name, Op::Having { list, form });
            if operands.is_empty() {
                list
            } else if form == Form::Distinct {
                self.distinct_calls(list, &operands[0])?
            } else {
                self.within_reach(list, term)?
            }
        };
        let is_wide = match operands.first() {
            Some(_) if form == Form::Distinct => !self.out.is_single(&term.ty),
            Some(operand) => many && is_columnwise(form) && !self.out.is_single(&operand.ty),
            None => !self.out.is_single(&term.ty),
        };
        if is_comparison(form) || is_columnwise(form) {
            for (index, operand) in operands.iter().enumerate() {
                taken = self.listed_elsewhere(taken, form, index, operand);
            }
        }
        let fixed = operands.iter().position(|operand| self.is_fixed(operand));
        if let Some(index) = fixed.filter(|_| is_wide || is_comparison(form)) {
            let (items, from) = (
                self.out.value(&operands[index])?,
                self.operand(taken, form, index, &operands[index]),
            );
            taken = self.out.step(
                &name,
                Op::Translate {
                    items,
                    from,
                    to: taken,
                },
            );
        }
        if !is_wide {
            taken = self.out.step(&name, Op::First { list: taken });
        }
        match form {
            Form::And | Form::Or => self.match_chain(taken, term, form)?,
            Form::Count => {
                let counted = self.out.step(
                    "counted",
                    Op::Operands {
                        list: taken,
                        form,
                        index: 0,
                    },
                );
                self.match_in_order(counted, operands)?;
            }
            Form::Distinct => self.match_distinct(taken, &operands[0])?,
            _ => {
                for (index, operand) in operands.iter().enumerate() {
                    let list = self.operand(taken, form, index, operand);
                    self.match_typed(list, operand)?;
                }
            }
        }
        Ok(taken)
    }

    /// Where a free operand is also a key or an output of some node, the expressions whose operand
    /// that node has.
    fn listed_elsewhere(
        &mut self,
        list: Register,
        form: Form,
        index: usize,
        operand: &Term,
    ) -> Register {
        let lists_it = |site: &&Site| site.role != Role::Condition && site.terms.contains(operand);
        let site = self.sites.iter().find(lists_it).copied();
        let Some(site) = site.filter(|_| self.is_free(operand)) else {
            return list;
        };
        let (from, readers) = (
            self.operand(list, form, index, operand),
            self.expressions(site),
        );
        let items = self.out.step(
            "listed",
            Op::ReadBy {
                list: from,
                readers,
            },
        );
        self.out.step(
            &form_name(form),
            Op::Translate {
                items,
                from,
                to: list,
            },
        )
    }

    /// `DISTINCT` applies to all of a call's arguments, so they must be exactly the pattern's.
    fn match_distinct(&mut self, list: Register, call: &Term) -> Lowered<()> {
        let form = Form::Distinct;
        let mut arguments = self.out.step(
            "arguments",
            Op::Operands {
                list,
                form,
                index: 1,
            },
        );
        if matches!(call.operands(), [only] if only.ty == Type::Num) {
            arguments = self.out.step("arguments", Op::Uncast { list: arguments });
        }
        self.match_in_order(arguments, call.operands())?;
        let calls = self.out.step(
            "calls",
            Op::Operands {
                list,
                form,
                index: 0,
            },
        );
        self.match_term(calls, call)
    }

    /// Matches a list whose type nothing else has checked.
    pub fn match_typed(&mut self, list: Register, term: &Term) -> Lowered<()> {
        if !self.is_fixed(term) {
            self.out.require_type(list, &term.ty);
        }
        self.match_term(list, term)
    }

    /// Matches terms against consecutive parts of a list, and returns the parts.
    pub fn match_in_order(&mut self, mut list: Register, terms: &[Term]) -> Lowered<Vec<Register>> {
        let Some((last, leading)) = terms.split_last() else {
            self.out.require(list, Property::Empty);
            return Ok(Vec::new());
        };
        let mut parts = Vec::new();
        for (index, term) in leading.iter().enumerate() {
            let part = match self.width(list, term, &terms[index + 1..])? {
                Some(like) => self.out.step("part", Op::Prefix { list, like }),
                None => self.out.step("part", Op::First { list }),
            };
            self.match_typed(part, term)?;
            list = self.out.without(list, part);
            parts.push(part);
        }
        self.match_typed(list, last)?;
        parts.push(list);
        Ok(parts)
    }

    /// A list as long as the term's part, unless the term is to take just one expression.
    fn width(&mut self, list: Register, term: &Term, later: &[Term]) -> Lowered<Option<Register>> {
        if let Ok(example) = self.out.example(&term.ty) {
            return Ok(Some(example));
        }
        let slots = term.slots();
        let has_rival = later.iter().any(|other| other.slots().is_superset(&slots));
        if has_rival || !self.is_free(term) || self.out.is_single(&term.ty) {
            return Ok(None);
        }
        let mut own = self.within_reach(list, term)?;
        for other in later.iter().filter(|other| other.slots().is_subset(&slots)) {
            let taken = self.within_reach(own, other)?;
            own = self.out.without(own, taken);
        }
        Ok(Some(own))
    }

    /// Divides a list whose order means nothing among the terms.
    pub fn match_in_any_order(&mut self, mut pool: Register, terms: &[Term]) -> Lowered<()> {
        let mut terms: Vec<&Term> = terms.iter().collect();
        while let Some(next) = (0..terms.len()).min_by_key(|index| self.precedence(terms[*index])) {
            let term = terms.remove(next);
            let taken = match term.function() {
                _ if self.is_fixed(term) => self.out.value(term)?,
                None => self.take_form(pool, term, false)?,
                Some(_) if terms.is_empty() => return self.match_typed(pool, term),
                Some(function) => {
                    let mut taken = self.take_free(pool, term, function, &terms)?;
                    if self.out.is_single(&term.ty) {
                        taken = self.out.step("first", Op::First { list: taken });
                    }
                    self.match_typed(taken, term)?;
                    taken
                }
            };
            pool = self.out.without(pool, taken);
        }
        self.exhausted(Some(pool));
        Ok(())
    }

    /// Matches the whole list against one term.
    pub fn match_term(&mut self, list: Register, term: &Term) -> Lowered<()> {
        match &term.kind {
            TermKind::Apply(function, arguments) if self.is_free(term) => {
                self.bind_function(*function, arguments, list)
            }
            TermKind::Form(form, _) if *form == Form::And || is_columnwise(*form) => {
                self.match_chain(list, term, Form::And)
            }
            TermKind::Form(..) => {
                let taken = self.take_form(list, term, false)?;
                self.out.same(list, taken);
                Ok(())
            }
            _ => {
                self.arguments(term.operands())?;
                let expected = self.out.value(term)?;
                self.out.same(list, expected);
                Ok(())
            }
        }
    }

    fn match_chain(&mut self, list: Register, term: &Term, connective: Form) -> Lowered<()> {
        let pool = self.out.step(
            "operands",
            Op::Split {
                list,
                form: connective,
            },
        );
        self.share_out(pool, term.split(connective), connective)
    }

    /// Matches the conjuncts of a node's predicate.
    pub fn match_conjuncts(&mut self, conjuncts: Register, predicate: &Term) -> Lowered<()> {
        if let TermKind::Form(Form::True, _) = predicate.kind {
            let literals = self.out.step(
                "literals",
                Op::Having {
                    list: conjuncts,
                    form: Form::True,
                },
            );
            self.out.same(conjuncts, literals);
            return Ok(());
        }
        self.share_out(conjuncts, predicate.split(Form::And), Form::And)
    }

    /// Gives each conjunct, or each disjunct, to the narrowest term that can take it.
    fn share_out(
        &mut self,
        mut pool: Register,
        mut terms: Vec<&Term>,
        connective: Form,
    ) -> Lowered<()> {
        while let Some(next) = (0..terms.len()).min_by_key(|index| self.precedence(terms[*index])) {
            let term = terms.remove(next);
            // What can fail stays together with the last term, in its order.
            let offered = match terms.is_empty() {
                true => pool,
                false => self.out.step("movable", Op::Infallible { list: pool }),
            };
            let taken = match &term.kind {
                TermKind::Form(..) => {
                    let many = connective == Form::And && !self.has_rival(term, &terms);
                    self.take_form(offered, term, many)?
                }
                TermKind::Apply(function, arguments) if self.is_free(term) => {
                    let taken = if terms.is_empty() {
                        pool
                    } else {
                        self.take_free(offered, term, *function, &terms)?
                    };
                    let body = self.out.step(
                        &format!("{}_predicate", self.out.symbol_name(function.symbol)),
                        Op::Make {
                            form: connective,
                            operands: vec![taken],
                        },
                    );
                    self.bind_function(*function, arguments, body)?;
                    if terms.is_empty() {
                        return Ok(());
                    }
                    taken
                }
                _ => {
                    self.arguments(term.operands())?;
                    let list = self.out.value(term)?;
                    let taken = self.out.step(
                        "expected",
                        Op::Split {
                            list,
                            form: connective,
                        },
                    );
                    self.out.without(offered, taken);
                    taken
                }
            };
            pool = self.out.without(pool, taken);
        }
        self.exhausted(Some(pool));
        Ok(())
    }

    /// Whether a later term of the same form could take whatever this one does, and nothing tells
    /// how many columns this one has.
    fn has_rival(&self, term: &Term, later: &[&Term]) -> bool {
        let is_rival = |other: &&Term| match (&term.kind, &other.kind) {
            (TermKind::Form(form, own), TermKind::Form(other_form, theirs)) => {
                form == other_form
                    && own
                        .iter()
                        .map(Term::slots)
                        .eq(theirs.iter().map(Term::slots))
            }
            _ => false,
        };
        !term.operands().iter().any(|operand| self.is_fixed(operand)) && later.iter().any(is_rival)
    }

    fn take_free(
        &mut self,
        offered: Register,
        term: &Term,
        function: Function,
        later: &[&Term],
    ) -> Lowered<Register> {
        let taken = self.within_reach(offered, term)?;
        if later
            .iter()
            .any(|other| other.operands() == term.operands())
        {
            // It would leave nothing for its equal.
            return Ok(self.out.step("first", Op::First { list: taken }));
        }
        self.choices.optional.push((function, taken));
        Ok(taken)
    }
}
