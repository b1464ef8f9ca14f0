//! Appends steps to a program, and tracks which register holds each slot, symbol and type.

use std::collections::{BTreeSet, HashMap};

use heck::ToSnakeCase;

use super::Lowered;
use super::flatten::SlotInfo;
use super::program::{Form, Holds, Op, Program, Property, Register, Step};
use super::shape::{Function, Slot, Term, TermKind};
use crate::ir::{Rule, SymbolId, Type, TypeId, Width};

/// A function symbol, once matched.
pub struct Bound {
    pub function: Register,
    pub body: Register,
    /// What each leaf of its argument was where it was matched.
    pub parameters: Vec<Register>,
}

/// A plan symbol, once matched.
#[derive(Clone)]
pub struct Matched {
    pub plan: Register,
    pub row: Vec<Register>,
}

pub struct Writer<'a> {
    pub rule: &'a Rule,
    pub slot_info: &'a [SlotInfo],
    pub slots: HashMap<Slot, Register>,
    pub functions: HashMap<Function, Bound>,
    pub plans: HashMap<SymbolId, Matched>,
    /// The directions of the matched sort keys of each type.
    pub directions: HashMap<Type, Register>,
    /// The type symbols whose equal values the proof takes to be identical.
    compared: BTreeSet<TypeId>,
    /// The first list seen of each type symbol.
    examples: HashMap<TypeId, Register>,
    steps: Vec<Step>,
    written: HashMap<Op, Register>,
    comment: Option<String>,
}

impl<'a> Writer<'a> {
    pub fn new(
        rule: &'a Rule,
        slot_info: &'a [SlotInfo],
        compared: BTreeSet<TypeId>,
    ) -> Writer<'a> {
        Writer {
            rule,
            slot_info,
            slots: HashMap::new(),
            functions: HashMap::new(),
            plans: HashMap::new(),
            directions: HashMap::new(),
            compared,
            examples: HashMap::new(),
            steps: Vec::new(),
            written: HashMap::new(),
            comment: None,
        }
    }

    /// Heads the next step that is written.
    pub fn comment(&mut self, text: impl Into<String>) {
        self.comment = Some(text.into());
    }

    /// Appends a step, unless an earlier one has the same result.
    pub fn step(&mut self, name: &str, op: Op) -> Register {
        let numbers_columns = matches!(
            op,
            Op::Fresh { .. }
                | Op::Define { .. }
                | Op::Renumber { .. }
                | Op::Join { .. }
                | Op::BuildOperator { .. }
        );
        if let Some(earlier) = self.written.get(&op).filter(|_| !numbers_columns) {
            return *earlier;
        }
        let register = Register(self.steps.len());
        self.written.insert(op.clone(), register);
        self.steps.push(Step {
            op,
            name: Some(name.to_snake_case()),
            comment: self.comment.take(),
        });
        register
    }

    pub fn check(&mut self, op: Op) {
        self.step("", op);
    }

    pub fn require(&mut self, list: Register, property: Property) {
        self.check(Op::Require { list, property });
    }

    pub fn same(&mut self, first: Register, second: Register) {
        if first != second {
            self.check(Op::Same { first, second });
        }
    }

    pub fn concat(&mut self, name: &str, lists: Vec<Register>) -> Register {
        match lists[..] {
            [only] => only,
            [] => self.step("nothing", Op::Concat { lists }),
            _ => self.step(name, Op::Concat { lists }),
        }
    }

    pub fn without(&mut self, list: Register, taken: Register) -> Register {
        self.step("rest", Op::Without { list, taken })
    }

    /// The plan under a sort just built, or else the plan itself.
    pub fn unsorted(&self, plan: Register) -> Register {
        match self.steps[plan.0].op {
            Op::Sort { input, .. } => input,
            _ => plan,
        }
    }

    pub fn slot_name(&self, slot: Slot) -> &'a str {
        self.slot_info[slot.0].name.as_deref().unwrap_or("columns")
    }

    pub fn symbol_name(&self, symbol: SymbolId) -> &'a str {
        &self.rule.symbol(symbol).name
    }

    pub fn row(&mut self, slots: &[Slot]) -> Register {
        let lists = slots.iter().map(|slot| self.slots[slot]).collect();
        self.concat("row", lists)
    }

    /// Whether the type is known to have exactly one column.
    pub fn is_single(&self, ty: &Type) -> bool {
        !matches!(ty, Type::Symbol(id) if self.rule.type_symbol(*id).width != Width::One)
    }

    pub fn may_be_empty(&self, ty: &Type) -> bool {
        matches!(ty, Type::Symbol(id) if self.rule.type_symbol(*id).width == Width::Any)
    }

    /// Checks that a matched list is what the proof assumed of its type.
    pub fn require_type(&mut self, list: Register, ty: &Type) {
        let id = match ty {
            Type::Symbol(id) => *id,
            Type::Bool => return self.require(list, Property::Bool),
            _ => return self.require(list, Property::Num),
        };
        match self.examples.get(&id) {
            Some(&example) if example == list => {}
            Some(&example) => self.check(Op::SameTypes {
                first: example,
                second: list,
            }),
            None => {
                self.examples.insert(id, list);
                match self.rule.type_symbol(id).width {
                    Width::Any => {}
                    Width::AtLeastOne => self.require(list, Property::NotEmpty),
                    Width::One => self.require(list, Property::Single),
                }
                if self.compared.contains(&id) {
                    self.require(list, Property::Substitutable);
                }
            }
        }
    }

    /// Some list of this type.
    pub fn example(&mut self, ty: &Type) -> Lowered<Register> {
        let form = match ty {
            Type::Bool => Form::True,
            Type::Symbol(id) => {
                let name = &self.rule.type_symbol(*id).name;
                let unknown =
                    || format!("nothing in the pattern says which columns the type `{name}` has");
                return self.examples.get(id).copied().ok_or_else(unknown);
            }
            _ => Form::Number(0),
        };
        Ok(self.step(
            "example",
            Op::Make {
                form,
                operands: Vec::new(),
            },
        ))
    }

    /// Gives each slot new columns of its type.
    pub fn fresh(&mut self, slots: &[Slot]) -> Lowered<()> {
        for slot in slots {
            let like = self.example(&self.slot_info[slot.0].ty)?;
            let columns = self.step(self.slot_name(*slot), Op::Fresh { like });
            self.slots.insert(*slot, columns);
        }
        Ok(())
    }

    /// Cuts a list into one part for each slot, by the widths of their types.
    pub fn cut(&mut self, mut list: Register, slots: &[Slot]) -> Lowered<Vec<Register>> {
        let Some((_, leading)) = slots.split_last() else {
            self.require(list, Property::Empty);
            return Ok(Vec::new());
        };
        let mut parts = Vec::new();
        for slot in leading {
            let like = self.example(&self.slot_info[slot.0].ty)?;
            let part = self.step(self.slot_name(*slot), Op::Prefix { list, like });
            list = self.without(list, part);
            parts.push(part);
        }
        parts.push(list);
        Ok(parts)
    }

    /// Binds a function to a body, which must read through the parameters.
    pub fn bind(&mut self, function: Function, body: Register, parameters: Vec<Register>) {
        let arguments = self.concat("arguments", parameters.clone());
        let name = self.symbol_name(function.symbol);
        let bound = Bound {
            function: self.step(name, Op::Bind { body, arguments }),
            body,
            parameters,
        };
        self.functions.insert(function, bound);
    }

    pub fn is_known(&self, term: &Term) -> bool {
        let is_bound = |term: &&Term| {
            term.function()
                .is_none_or(|f| self.functions.contains_key(&f))
        };
        term.descendants().iter().all(is_bound)
    }

    pub fn values(&mut self, name: &str, terms: &[Term]) -> Lowered<Register> {
        let lists = terms
            .iter()
            .map(|term| self.value(term))
            .collect::<Lowered<_>>()?;
        Ok(self.concat(name, lists))
    }

    /// The concrete expressions that a term stands for.
    pub fn value(&mut self, term: &Term) -> Lowered<Register> {
        Ok(match &term.kind {
            TermKind::Slot(slot) => self.slots[slot],
            TermKind::Apply(function, arguments) => self.application(*function, arguments)?,
            TermKind::Form(Form::Null, _) => {
                let like = self.example(&term.ty)?;
                self.step("nulls", Op::Nulls { like })
            }
            TermKind::Form(form, operands) => {
                let operands = match form {
                    Form::Count => vec![self.values("counted", operands)?],
                    Form::Distinct => self.call_and_arguments(&operands[0])?,
                    Form::And | Form::Or => term
                        .split(*form)
                        .into_iter()
                        .map(|t| self.value(t))
                        .collect::<Lowered<_>>()?,
                    _ => operands
                        .iter()
                        .map(|operand| self.value(operand))
                        .collect::<Lowered<_>>()?,
                };
                self.step(
                    &form_name(*form),
                    Op::Make {
                        form: *form,
                        operands,
                    },
                )
            }
        })
    }

    fn call_and_arguments(&mut self, call: &Term) -> Lowered<Vec<Register>> {
        let list = self.value(call)?;
        let arguments = match call.kind {
            // The engine may have widened the argument, which keeps its values apart.
            TermKind::Form(form @ Form::Sum, _) => self.step(
                "arguments",
                Op::Operands {
                    list,
                    form,
                    index: 0,
                },
            ),
            _ => self.values("arguments", call.operands())?,
        };
        Ok(vec![list, arguments])
    }

    fn application(&mut self, function: Function, arguments: &[Term]) -> Lowered<Register> {
        let name = self.symbol_name(function.symbol);
        let Some(bound) = self.functions.get(&function) else {
            return Err(format!("nothing in the pattern binds `{name}`"));
        };
        let (function, body, parameters) = (bound.function, bound.body, bound.parameters.clone());
        let mut lists = Vec::new();
        for (argument, &like) in arguments.iter().zip(&parameters) {
            let mut list = self.value(argument)?;
            if argument.ty == Type::Num && list != like {
                list = self.step("converted", Op::Convert { number: list, like });
            }
            lists.push(list);
        }
        if lists == parameters {
            return Ok(body);
        }
        let arguments = self.concat("arguments", lists);
        Ok(self.step(
            &format!("new_{name}"),
            Op::Apply {
                function,
                arguments,
            },
        ))
    }

    /// Drops the names that no step uses.
    pub fn finish(mut self) -> Program {
        let used: BTreeSet<Register> = self
            .steps
            .iter()
            .flat_map(|step| step.op.registers())
            .collect();
        for (index, step) in self.steps.iter_mut().enumerate() {
            if step.op.holds() == Holds::Nothing || !used.contains(&Register(index)) {
                step.name = None;
            }
        }
        Program { steps: self.steps }
    }
}

pub fn form_name(form: Form) -> String {
    match form {
        Form::True | Form::False | Form::Null | Form::Number(_) => "literal".to_owned(),
        Form::And => "conjunction".to_owned(),
        Form::Or => "disjunction".to_owned(),
        Form::If => "choice".to_owned(),
        other => format!("{other:?}"),
    }
}
