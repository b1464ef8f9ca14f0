//! Estimates joins.

use datafusion_expr::utils::split_conjunction;
use datafusion_expr::{Expr, Join, JoinType};

use super::cost::Lookup;
use super::selectivity::guess;
use super::{Column, Estimate, Estimator, cost, each_column};

/// An anti join is taken to keep at least this share: that all rows match is a frail guess.
const LEAST_UNMATCHED: f64 = 0.1;

/// How the rows of two inputs meet.
struct Overlap {
    /// The pairs with equal keys.
    candidates: f64,
    /// Those that pass the residual too.
    pairs: f64,
    /// The share of each input's rows that is in some pair.
    matched: [f64; 2],
}

impl Estimator<'_> {
    /// How many values the two inputs draw their keys from.
    fn key_space(&self, inputs: &[Estimate; 2], keys: &[Vec<Column>; 2]) -> f64 {
        let are_related = inputs[0].filters & inputs[1].filters != 0;
        let is_known = |side: &[Column]| side.iter().all(|key| key.domain.is_some());
        let [left, right] = [0, 1].map(|side| match are_related {
            true => (self.combinations(&keys[side], |key| key.distinct)).min(inputs[side].rows),
            false => self.combinations(&keys[side], |key| self.domain(key)),
        });
        let is_of_one_table = |side: &[Column]| {
            let table = |key: &Column| key.source.map(|(table, _)| table);
            side.iter().all(|key| table(key) == table(&side[0]))
        };
        // Nothing tells how several columns go together, so they are taken for a foreign key.
        let is_composite = keys[0].len() > 1 && keys.iter().all(|side| is_of_one_table(side));
        if !are_related && (is_composite || !keys.iter().all(|side| is_known(side))) {
            left.min(right)
        } else {
            left.max(right)
        }
    }

    fn domain(&self, key: &Column) -> f64 {
        let table_rows = key.source.map(|(table, _)| self.tables[table].rows as f64);
        key.domain.or(table_rows).unwrap_or(key.distinct).max(1.0)
    }

    fn overlap(&self, inputs: &[Estimate; 2], keys: &[Vec<Column>; 2], residual: f64) -> Overlap {
        let space = self.key_space(inputs, keys);
        let candidates = inputs[0].rows * inputs[1].rows / space;
        let matched = [1, 0].map(|other| {
            let rows = inputs[other].rows;
            let distinct = self.combinations(&keys[other], |key| key.distinct);
            let distinct = distinct.min(rows).min(space);
            distinct / space * (1.0 - (1.0 - residual).powf(rows / distinct))
        });
        Overlap {
            candidates,
            pairs: candidates * residual,
            matched,
        }
    }

    /// Charges the inputs for being hashed and probed, and says what a pair then costs.
    fn hash(&mut self, inputs: &mut [Estimate; 2], keys: &[Vec<Column>; 2]) -> Lookup {
        let method = self.method(&inputs[0], &inputs[1]);
        let hashed = usize::from(!method.hashes_left);
        let execution = &self.options.execution;
        let parts = if method.partitions {
            execution.target_partitions as f64
        } else {
            1.0
        };
        let rows = inputs[hashed].rows;
        let entries = self
            .combinations(&keys[hashed], |key| key.distinct)
            .min(rows)
            / parts;
        let is_dense = |extent: f64| {
            extent < execution.perfect_hash_join_small_build_threshold as f64
                || rows / parts / extent > execution.perfect_hash_join_min_key_density
        };
        let lookup = match &keys[hashed][..] {
            [key] if self.extent(key).is_some_and(is_dense) => Lookup::in_array(entries),
            keys => Lookup::in_hash_table(entries, keys.len()),
        };
        inputs[hashed].work += rows * lookup.insert;
        inputs[hashed].copy(2.0 * rows);
        inputs[1 - hashed].work += inputs[1 - hashed].rows * lookup.probe;
        for input in inputs.iter_mut().filter(|_| method.partitions) {
            input.work += input.rows * cost::REPARTITION;
            input.copy(input.rows);
        }
        lookup
    }

    /// How far apart the least and the greatest value of a column of integers lie.
    fn extent(&mut self, key: &Column) -> Option<f64> {
        let (table, position) = key.source?;
        let known = self.extents.entry((table, position));
        *known.or_insert_with(|| self.tables[table].extent(position))
    }

    pub(super) fn join(&mut self, join: &Join) -> Option<Estimate> {
        let mut inputs = [self.input(&join.left)?, self.input(&join.right)?];
        let schemas = [join.left.schema(), join.right.schema()];
        let key = |side: usize| join.on.iter().map(move |(left, right)| [left, right][side]);
        let keys = [0, 1]
            .map(|side| Vec::from_iter(key(side).map(|key| inputs[side].read(key, schemas[side]))));
        let residual = join.filter.as_ref().map_or(Vec::new(), split_conjunction);
        if residual
            .iter()
            .any(|test| super::unary::awaits_decorrelation(test))
        {
            return None;
        }
        let distinct = |expr: &Expr| {
            let column = expr.try_as_col()?;
            let find = |side: usize| {
                Some(inputs[side].columns[schemas[side].maybe_index_of_column(column)?].distinct)
            };
            find(0).or_else(|| find(1))
        };
        let passing = residual.iter().map(|test| guess(test, &distinct)).product();
        let overlap = self.overlap(&inputs, &keys, passing);
        let believed_rows = self.believed_join(join.join_type, [&inputs[0], &inputs[1]], &keys);

        let lookup = if join.on.is_empty() {
            Lookup::LOOP
        } else {
            self.hash(&mut inputs, &keys)
        };
        let mut per_candidate = lookup.pair;
        for side in 0..2 {
            for expr in key(side).chain(residual.iter().copied()) {
                inputs[side].read(expr, schemas[side]);
            }
            for test in &residual {
                let columns = &inputs[side].columns;
                each_column(test, schemas[side], |at| per_candidate += columns[at].width);
            }
        }
        per_candidate += residual
            .iter()
            .map(|test| cost::evaluate(test))
            .sum::<f64>();

        let mut output = combine(join, inputs, &keys, &overlap);
        output.work += cost::NODE + overlap.candidates * per_candidate;
        output.believed_rows = believed_rows;
        Some(output)
    }
}

/// The rows and columns of the join.
fn combine(
    join: &Join,
    mut inputs: [Estimate; 2],
    keys: &[Vec<Column>; 2],
    overlap: &Overlap,
) -> Estimate {
    use JoinType::*;
    let rows = [inputs[0].rows, inputs[1].rows];
    let unmatched = overlap.matched.map(|share| 1.0 - share);
    let padded = [0, 1].map(|side| rows[side] * unmatched[side]);
    let kept_whole = match join.join_type {
        Left | LeftMark | LeftAnti => [true, false],
        Right | RightMark | RightAnti => [false, true],
        Full => [true, true],
        Inner | LeftSemi | RightSemi => [false, false],
    };
    for side in (0..2).filter(|side| !kept_whole[*side]) {
        inputs[side].thin(overlap.matched[side]);
        let schema = [&join.left, &join.right][side].schema();
        for (index, (left, right)) in join.on.iter().enumerate() {
            let fewest = keys[0][index].distinct.min(keys[1][index].distinct);
            // A key loses whole values, where the other columns lose rows at random.
            let share = if keys[0].len() == 1 {
                overlap.matched[side]
            } else {
                1.0
            };
            let left_over = fewest.min(keys[side][index].distinct * share).max(1.0);
            each_column([left, right][side], schema, |at| {
                let column = &mut inputs[side].columns[at];
                column.distinct = column.distinct.min(left_over);
            });
        }
    }
    let is_mirrored = matches!(join.join_type, Right | RightSemi | RightAnti | RightMark);
    let [left, right] = inputs;
    let (mut output, other, side) = match join.join_type {
        RightSemi | RightAnti | RightMark => (right, left, 1),
        _ => (left, right, 0),
    };
    match join.join_type {
        LeftSemi | RightSemi => {}
        LeftAnti | RightAnti => output.thin(unmatched[side].max(LEAST_UNMATCHED)),
        LeftMark | RightMark => output.columns.push(Column::computed(2.0, 1.0)),
        Inner | Left | Right | Full => {
            let sides = (0..2).filter(|side| kept_whole[*side]);
            output.rows = (overlap.pairs + sides.map(|side| padded[side]).sum::<f64>()).max(1.0);
            output.columns.extend(&other.columns);
        }
    }
    for column in &mut output.columns {
        column.distinct = column.distinct.min(output.rows);
    }
    output.copy(output.rows);
    output.work += other.work;
    output.reading += other.reading;
    output.nodes += other.nodes;
    output.filters |= other.filters;
    output.mirrored_joins += other.mirrored_joins + usize::from(is_mirrored);
    output
}
