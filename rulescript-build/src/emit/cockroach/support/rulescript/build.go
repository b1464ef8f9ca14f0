package rulescript

import "github.com/cockroachdb/cockroach/pkg/sql/opt"

// This file has the steps that describe the new plan. Nothing is added to the
// memo until the Replacement is constructed.

// nowhere stands for the plan of a step that came after the match declined.
var nowhere = new(Plan)

func (m *Match) build(p Plan, inputs ...*Plan) *Plan {
	if m.declined {
		return nowhere
	}
	built := m.newPlan(p)
	built.inputs = append(built.binary[:0], inputs...)
	return built
}

// Renumber returns the same plan with new columns.
func (m *Match) Renumber(p *Plan) *Plan {
	if !m.require(p.source != nil) {
		return nowhere
	}
	renumbered := m.build(Plan{source: p.source, ids: p.ids, row: m.Fresh(p.row)})
	if o := m.orderOf(p); o != nil && !m.declined {
		keys := m.each(o.keys, func(key *Expr) *Expr { return m.sortColumn(p, key) })
		renumbered.order = &order{m.Apply(Function{body: keys, holes: p.row}, renumbered.row), o.directions}
	}
	return renumbered
}

// Empty builds a plan of no rows.
func (m *Match) Empty(columns Exprs) *Plan {
	return m.build(Plan{kind: KindEmpty, row: columns})
}

// Unit builds one row of no columns.
func (m *Match) Unit() *Plan {
	return m.build(Plan{kind: KindValues})
}

func (p *Plan) isUnit() bool { return p.kind == KindValues && p.node == nil && len(p.row) == 0 }

func (m *Match) conjuncts(predicate Exprs) Exprs {
	all := m.flatten(predicate, opt.AndOp)
	return m.keep(all, func(i int, e *Expr) bool { return e.op != opt.TrueOp && all[:i].find(e) < 0 })
}

// Filter builds a filter, or returns the input if no conjunct is left.
func (m *Match) Filter(input *Plan, predicate Exprs) *Plan {
	condition := m.conjuncts(predicate)
	if len(condition) == 0 {
		return input
	}
	return m.build(Plan{kind: KindFilter, row: input.row, condition: condition}, input)
}

func (m *Match) definitionsOf(columns Exprs) Exprs {
	return m.each(columns, func(column *Expr) *Expr {
		m.require(column.definition != nil)
		return column.definition
	})
}

// Project builds a projection of defined columns.
func (m *Match) Project(input *Plan, columns Exprs) *Plan {
	p := Plan{kind: KindProject, row: columns, definitions: m.definitionsOf(columns)}
	if input.isUnit() {
		p.kind = KindValues
		return m.build(p)
	}
	return m.build(p, input)
}

// Distinct builds a duplicate removal.
func (m *Match) Distinct(input *Plan) *Plan {
	m.require(len(input.row) > 0)
	return m.build(Plan{kind: KindDistinct, row: input.row}, input)
}

// Aggregate builds a grouping of defined columns.
func (m *Match) Aggregate(input *Plan, keys, values Exprs) *Plan {
	m.require(len(keys) > 0)
	return m.grouping(KindAggregate, input, keys, values)
}

// ScalarAggregate builds an aggregate without groups.
func (m *Match) ScalarAggregate(input *Plan, values Exprs) *Plan {
	return m.grouping(KindScalarAggregate, input, nil, values)
}

// grouping puts a projection under the aggregate if it needs one, since the
// engine's keys and arguments are plain columns.
func (m *Match) grouping(kind Kind, input *Plan, keys, values Exprs) *Plan {
	row := m.Concat(keys, values)
	definitions := m.definitionsOf(row)
	for i, e := range definitions {
		m.require(isAggregate(e.op) == (i >= len(keys)))
	}
	l := lifter{m: m}
	if lifted := m.each(definitions, l.lift); !l.operands.areColumns() {
		input, definitions = m.Project(input, l.columns), lifted
	}
	return m.build(Plan{kind: kind, row: row, definitions: definitions, keys: len(keys)}, input)
}

// Join builds a join of any kind.
func (m *Match) Join(kind Kind, left, right *Plan, predicate Exprs) *Plan {
	// The engine would remove a join with one row of no columns.
	m.require(kind != KindJoin || !left.isUnit() && !right.isUnit())
	row := left.row
	if !kind.yieldsLeft() {
		row = m.Concat(left.row, right.row)
	}
	return m.build(Plan{kind: kind, row: row, condition: m.conjuncts(predicate)}, left, right)
}

// SetOperation builds a set operation, with the first input's columns. The rows
// correspond by position.
func (m *Match) SetOperation(kind Kind, inputs []*Plan, rows ...Exprs) *Plan {
	for _, row := range rows {
		m.SameTypes(rows[0], row)
	}
	return m.build(Plan{kind: kind, row: rows[0], rows: append([]Exprs(nil), rows...)}, inputs...)
}
