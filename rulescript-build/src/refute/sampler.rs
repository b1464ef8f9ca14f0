//! Draws random instances.
//!
//! A mistake often needs many things to go one way at once: no NULLs, every predicate true, all
//! rows equal. Independent draws would almost never do that. So each instance first draws its own
//! odds, and then its values by those odds.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::collation::Collations;
use super::grid::Grid;
use super::instance::{Domain, Instance};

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

/// What an instance is like as a whole.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// Like a well-kept database, in which many rows can meet the constraints at once.
    Tidy,
    /// Each type has one column.
    Narrow,
    /// Anything goes.
    Wild,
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
    /// If set, it takes the atoms and numbers in turn from this position instead. Symbols that
    /// do so are one-to-one and agree with each other, as keys and foreign keys are.
    turn: Option<usize>,
}

impl Odds {
    /// Every value is possible.
    const EVEN: Odds = Odds {
        null: 25,
        truth: 50,
        variety: Atom::MAX,
        turn: None,
    };

    fn wild(rng: &mut Rng) -> Odds {
        Odds {
            null: pick(rng, &[0, 0, 10, 25, 25, 50]),
            truth: pick(rng, &[20, 50, 50, 80, 100, 100]),
            variety: pick(rng, &[1, 2, 2, Atom::MAX, Atom::MAX]),
            turn: None,
        }
    }

    /// Never NULL, and mostly all different or all the same.
    fn tidy(rng: &mut Rng) -> Odds {
        Odds {
            null: 0,
            truth: pick(rng, &[50, 100, 100]),
            variety: pick(rng, &[1, 1, Atom::MAX]),
            turn: (rng.u8(..3) > 0).then_some(0),
        }
    }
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
        let rule = self.survey.rule;
        self.choose_numbers(rows);
        let style = pick(
            &mut self.rng,
            &[
                Style::Tidy,
                Style::Narrow,
                Style::Narrow,
                Style::Wild,
                Style::Wild,
                Style::Wild,
            ],
        );
        self.choose_odds(style);
        let mut instance = Instance {
            domains: (0..rule.types.len())
                .map(|id| self.domain(TypeId(id), style, rows))
                .collect(),
            tables: vec![Vec::new(); rule.symbols.len()],
            functions: vec![BTreeMap::new(); rule.symbols.len()],
            grid: self.grid(),
            collations: Collations::draw(&mut self.rng, &self.survey.sorted_types),
            ties: self
                .survey
                .sorted
                .iter()
                .map(|id| (*id, self.rng.u32(..) & self.rng.u32(..)))
                .collect(),
        };
        for (index, symbol) in rule.symbols.iter().enumerate() {
            if let Signature::Plan(row) = &symbol.signature {
                let length = if self.rng.bool() || style == Style::Tidy && self.rng.bool() {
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
        // A count must be natural, and tells most where it is about the size of a table.
        if *ty == Type::Num
            && self.survey.counting.contains(&symbol)
            && !self.survey.compares_all_numbers
            && self.rng.u8(..8) > 0
        {
            let count = pick(&mut self.rng, &[0, 1, 1, 1, 1, 2, 2, 3]);
            return Value::Num(Some(Number::integer(count)));
        }
        let odds = self.odds[symbol.0];
        self.odds[symbol.0].turn = odds.turn.map(|turn| turn + 1);
        self.draw(odds, ty, instance)
    }

    /// A value that may be any at all, for where the usual ones break a constraint.
    pub fn unusual_value(&mut self, ty: &Type, instance: &Instance) -> Value {
        match self.rng.u8(..8) {
            0 => instance.null(ty),
            1..4 if *ty == Type::Num && !self.survey.compares_all_numbers => {
                Value::Num(Some(self.survey.landmarks.draw(&mut self.rng)))
            }
            _ => self.draw(Odds::EVEN, ty, instance),
        }
    }

    fn draw(&mut self, odds: Odds, ty: &Type, instance: &Instance) -> Value {
        let rng = &mut self.rng;
        let present = |rng: &mut Rng| rng.u8(..100) >= odds.null;
        let index = |rng: &mut Rng, options: usize| match odds.turn {
            Some(turn) => turn % options,
            None => rng.usize(..options.min(odds.variety.into())),
        };
        match ty {
            Type::Bool => Value::Bool(present(rng).then(|| rng.u8(..100) < odds.truth)),
            Type::Num => {
                Value::Num(present(rng).then(|| self.numbers[index(rng, self.numbers.len())]))
            }
            Type::Tuple(parts) => {
                Value::Tuple(parts.iter().map(|p| self.draw(odds, p, instance)).collect())
            }
            Type::Symbol(id) => {
                let Domain { width, atoms, .. } = instance.domains[id.0];
                let cell = |_| {
                    if present(rng) {
                        1 + index(rng, atoms.into()) as Atom
                    } else {
                        NULL
                    }
                };
                Value::Columns(Columns::new(*id, (0..width).map(cell)))
            }
        }
    }

    fn domain(&mut self, id: TypeId, style: Style, rows: usize) -> Domain {
        let widths: &[usize] = match self.survey.rule.type_symbol(id).width {
            Width::Any if style == Style::Wild => &[0, 0, 1, 1, 1, 1, 2, 2, 2, 3],
            Width::AtLeastOne if style == Style::Wild => &[1, 1, 1, 1, 2, 2, 2, 2, 2, 3],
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
        let plenty = Atom::try_from(2 * rows + 8).unwrap_or(Atom::MAX);
        let atoms = match style {
            Style::Tidy => plenty,
            _ => pick(&mut self.rng, &[2, 2, 3, 4, plenty, plenty]),
        };
        Domain {
            width,
            atoms,
            finite: false,
        }
    }

    /// Each mark multiplies the work of checking a constraint, so there are no more than it needs.
    fn grid(&mut self) -> Grid {
        let Survey {
            landmarks,
            stepped,
            compares_all_numbers,
            ..
        } = self.survey;
        let marks = match compares_all_numbers {
            true => [&self.numbers[..], &landmarks.literals].concat(),
            false => self
                .numbers
                .iter()
                .copied()
                .take(self.rng.usize(..=2))
                .collect(),
        };
        Grid::new(marks, stepped.clone())
    }

    fn choose_numbers(&mut self, rows: usize) {
        let most = if self.survey.compares_all_numbers {
            3
        } else {
            rows.min(6) + 4
        };
        let count = self.rng.usize(2..=most);
        self.numbers = match self.rng.u8(..4) {
            0 => self.survey.landmarks.run(&mut self.rng, count),
            _ => (0..count)
                .map(|_| self.survey.landmarks.draw(&mut self.rng))
                .collect(),
        };
    }

    fn choose_odds(&mut self, style: Style) {
        let shared = Odds::wild(&mut self.rng);
        let outliers = pick(&mut self.rng, &[0, 25, 50, 100]);
        self.odds.clear();
        for _ in &self.survey.rule.symbols {
            let rng = &mut self.rng;
            self.odds.push(match style {
                Style::Tidy if rng.u8(..8) > 0 => Odds::tidy(rng),
                _ if rng.u8(..100) < outliers => Odds::wild(rng),
                _ => shared,
            });
        }
    }
}

fn pick<T: Copy>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())]
}
