//! Draws random instances.
//!
//! A mistake often needs many things to go one way at once: no NULLs, every predicate true, all
//! rows equal. Independent draws would almost never do that. So each instance first draws its own
//! odds, and then its values by those odds.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::grid::Grid;
use super::instance::{Domain, Instance};
use super::landmarks::near;
use super::number::Number;
use super::survey::Survey;
use super::value::{Atom, Columns, NULL, Value};
use crate::ir::{Signature, SymbolId, Type, TypeId, Width};

/// The most rows in a table whose size follows one of the rule's literals.
const MOST_ROWS: usize = 128;

/// A seeded source of instances and values.
pub struct Sampler<'a> {
    survey: &'a Survey<'a>,
    pub rng: Rng,
    /// The few numbers that the current instance uses.
    numbers: Vec<Number>,
    /// The current instance's odds, by symbol.
    odds: Vec<Odds>,
}

/// How one symbol's rows or results are drawn.
#[derive(Clone, Copy)]
struct Odds {
    /// The chance in 100 that a column is NULL.
    null: u8,
    /// The chance in 100 that a `Bool` that is not NULL is true.
    truth: u8,
    /// How many different numbers, and atoms of each type, it draws from.
    variety: Atom,
}

impl Odds {
    /// Every value is possible.
    const EVEN: Odds = Odds {
        null: 25,
        truth: 50,
        variety: Atom::MAX,
    };
}

impl<'a> Sampler<'a> {
    pub fn new(survey: &'a Survey<'a>, seed: u64) -> Self {
        Sampler {
            rng: Rng::with_seed(seed),
            survey,
            numbers: Vec::new(),
            odds: Vec::new(),
        }
    }

    /// An instance with up to `rows` in each table. Its functions are filled in as they are called.
    pub fn instance(&mut self, rows: usize) -> Instance {
        let Survey {
            rule,
            landmarks,
            stepped,
            ..
        } = self.survey;
        self.choose_numbers(rows);
        self.choose_odds(rule.symbols.len());
        let narrow = self.rng.bool();
        let mut instance = Instance {
            domains: (0..rule.types.len())
                .map(|id| self.domain(TypeId(id), narrow, rows))
                .collect(),
            tables: vec![Vec::new(); rule.symbols.len()],
            functions: vec![BTreeMap::new(); rule.symbols.len()],
            grid: Grid::new(
                self.numbers.iter().chain(&landmarks.literals).copied(),
                stepped.clone(),
            ),
        };
        for (index, symbol) in rule.symbols.iter().enumerate() {
            if let Signature::Plan(row) = &symbol.signature {
                let length = if self.rng.bool() {
                    rows
                } else {
                    self.rng.usize(..=rows.min(6))
                };
                let table = (0..length).map(|_| self.value(SymbolId(index), row, &instance));
                instance.tables[index] = table.collect();
            }
        }
        instance
    }

    /// A table size at or just past one of the rule's literals, which a count may be compared with.
    pub fn size_near_literal(&mut self) -> Option<usize> {
        let literal = usize::try_from(
            self.rng
                .choice(&self.survey.landmarks.literals)?
                .as_integer()?,
        )
        .ok()?;
        (literal < MOST_ROWS).then(|| literal + self.rng.usize(..=1))
    }

    /// A row or a result for the symbol, by the current instance's odds.
    pub fn value(&mut self, symbol: SymbolId, ty: &Type, instance: &Instance) -> Value {
        self.draw(self.odds[symbol.0], ty, instance)
    }

    /// A value that may be any at all, for where the usual ones break a constraint.
    pub fn unusual_value(&mut self, symbol: SymbolId, ty: &Type, instance: &Instance) -> Value {
        match self.rng.u8(..8) {
            0 => instance.null(ty),
            1..4 if *ty == Type::Num && !instance.grid.is_stepped(symbol) => {
                Value::Num(Some(self.survey.landmarks.draw(&mut self.rng)))
            }
            _ => self.draw(Odds::EVEN, ty, instance),
        }
    }

    fn draw(&mut self, odds: Odds, ty: &Type, instance: &Instance) -> Value {
        let rng = &mut self.rng;
        let present = |rng: &mut Rng| rng.u8(..100) >= odds.null;
        match ty {
            Type::Bool => Value::Bool(present(rng).then(|| rng.u8(..100) < odds.truth)),
            Type::Num => {
                let numbers = &self.numbers[..self.numbers.len().min(odds.variety.into())];
                Value::Num(present(rng).then(|| pick(rng, numbers)))
            }
            Type::Tuple(parts) => {
                Value::Tuple(parts.iter().map(|p| self.draw(odds, p, instance)).collect())
            }
            Type::Symbol(id) => {
                let Domain { width, atoms, .. } = instance.domains[id.0];
                let cell = |_| {
                    if present(rng) {
                        rng.u8(1..=atoms.min(odds.variety))
                    } else {
                        NULL
                    }
                };
                Value::Columns(Columns::new(*id, (0..width).map(cell)))
            }
        }
    }

    fn domain(&mut self, id: TypeId, narrow: bool, rows: usize) -> Domain {
        let widths: &[usize] = match self.survey.rule.type_symbol(id).width {
            Width::Any if !narrow => &[0, 0, 1, 1, 1, 1, 2, 2, 2, 3],
            Width::AtLeastOne if !narrow => &[1, 1, 1, 1, 2, 2, 2, 2, 2, 3],
            _ => &[1],
        };
        let width = pick(&mut self.rng, widths);
        if self.survey.finite.contains(&id) {
            // Every value will be tried, so there must be few.
            let atoms = if width == 1 {
                pick(&mut self.rng, &[2, 2, 2, 3, 3, 5])
            } else {
                2
            };
            return Domain {
                width: width.min(2),
                atoms,
                finite: true,
            };
        }
        let plenty = Atom::try_from(2 * rows + 2).unwrap_or(Atom::MAX);
        Domain {
            width,
            atoms: pick(&mut self.rng, &[2, 2, 3, 4, plenty, plenty]),
            finite: false,
        }
    }

    fn choose_numbers(&mut self, rows: usize) {
        // Each number on a grid multiplies the work of checking a constraint on it.
        let most = if self.survey.stepped.is_empty() {
            rows.min(6) + 4
        } else {
            3
        };
        let clustered = self.rng.u8(..4) == 0;
        self.numbers.clear();
        for _ in 0..self.rng.usize(2..=most) {
            let neighbour = self.rng.choice(&self.numbers).filter(|_| clustered);
            let number = neighbour.and_then(|&number| near(&mut self.rng, number));
            self.numbers
                .push(number.unwrap_or_else(|| self.survey.landmarks.draw(&mut self.rng)));
        }
    }

    fn choose_odds(&mut self, symbols: usize) {
        let draw = |rng: &mut Rng| Odds {
            null: pick(rng, &[0, 0, 10, 25, 25, 50]),
            truth: pick(rng, &[20, 50, 50, 80, 100, 100]),
            variety: pick(rng, &[1, 2, 2, Atom::MAX, Atom::MAX]),
        };
        let shared = draw(&mut self.rng);
        let outliers = pick(&mut self.rng, &[0, 25, 50, 100]);
        self.odds.clear();
        for _ in 0..symbols {
            self.odds.push(if self.rng.u8(..100) < outliers {
                draw(&mut self.rng)
            } else {
                shared
            });
        }
    }
}

fn pick<T: Copy>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())]
}
