package rulescript

import (
	"math"

	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
)

// This optimizer has no logical sort. A Limit or an Offset names the ordering
// that it requires of its input, and that is seen as a Sort between the two. A
// Sort that a rule builds lasts only until a Limit or an Offset takes it up.

// order has the sort keys of a plan's rows, and a direction for each. NULLs go
// first in an ascending key and last in a descending one. The engine spells any
// other placement as a key of its own.
type order struct {
	keys, directions Exprs
}

const (
	ascending = iota
	descending
)

// readOrder picks one of the orderings that the choice allows: none of the
// optional columns, and the first visible one of each group of equal columns.
func (m *Match) readOrder(choice *orderingChoice, columns scope) (*order, bool) {
	if choice.Any() {
		return nil, true
	}
	o := &order{keys: m.newList(len(choice.Columns)), directions: m.newList(len(choice.Columns))}
	for i := range choice.Columns {
		var key *Expr
		for _, id := range m.idsOf(choice.Columns[i].Group) {
			if key = columns.find(id); key != nil {
				break
			}
		}
		if key == nil {
			return nil, false
		}
		direction := m.integer(ascending)
		if choice.Columns[i].Descending {
			direction.number = descending
		}
		o.keys, o.directions = append(o.keys, key), append(o.directions, direction)
	}
	return o, true
}

// choice spells the order with the ids that its columns have now.
func (o *order) choice() (choice orderingChoice) {
	for i := 0; o != nil && i < len(o.keys); i++ {
		// A repeated key breaks no tie, and the engine does not expect one.
		if id := o.keys[i].id; !hasColumn(choice.ColSet(), id) {
			choice.AppendCol(id, o.directions[i].number == descending)
		}
	}
	return choice
}

func (pairs pairing) sameOrder(a, b *order) bool {
	if a == nil || b == nil {
		return a == b
	}
	return pairs.sameList(a.keys, b.keys) && pairs.sameList(a.directions, b.directions)
}

// orderOf returns the order of the plan's rows, or nil if they have none.
func (m *Match) orderOf(p *Plan) *order {
	switch {
	case p.order != nil:
	case p.required != nil:
		var ok bool
		p.order, ok = m.readOrder(p.required, scope{p.ids, p.row})
		m.require(ok)
	case p.kind.isSlice() && p.node == nil:
		return p.ownOrder
	case p.kind == KindFilter || p.kind == KindProject || p.kind.isSlice():
		return m.orderOf(p.inputs[0])
	}
	return p.order
}

// unsorted returns what the engine constructs for the plan.
func (p *Plan) unsorted() *Plan {
	for p.kind == KindSort {
		p = p.inputs[0]
	}
	return p
}

// dropsSort looks through the Sort at a place, if the node below yields its rows
// in that order anyway. It says whether no Sort is left there.
func (p *Plan) dropsSort(n *Node) bool {
	if p.required == nil {
		return true
	}
	own, isSlice := n.Private.(*orderingChoice)
	if isSlice && own.Implies(p.required) || p.source.Relational().Cardinality.IsZeroOrOne() {
		p.required = nil
	}
	return p.required == nil
}

// SortKeys returns the columns that a Sort orders by.
func (m *Match) SortKeys(node *Plan) Exprs { return m.testedOrder(node).keys }

// Directions returns a constant for the direction of each key of a Sort.
func (m *Match) Directions(node *Plan) Exprs { return m.testedOrder(node).directions }

func (m *Match) testedOrder(node *Plan) order {
	if !m.ready() || !m.require(m.orderOf(node) != nil) {
		return order{}
	}
	return *node.order
}

// Bound returns the number of rows of a Limit or an Offset.
func (m *Match) Bound(node *Plan) Exprs {
	if !m.ready() {
		return nil
	}
	m.read(node)
	return m.listOf(m.integer(node.bound))
}

// bound is false for a placeholder, and for a negative number, which is an error.
func (n *Node) bound() (int64, bool) {
	constant := Expr{op: n.Scalars[0].Op(), source: n.Scalars[0]}
	value, ok := constant.integer()
	return value, ok && value >= 0
}

// Unordered checks that no Limit or Offset relies on the order of the plan's
// rows. Any other operator that needs an order requires it as a physical
// property, and the optimizer sorts where the input does not provide it.
func (m *Match) Unordered(p *Plan) {
	m.require(!m.declined && m.orderOf(p) == nil)
}

// NotYetLimited checks that the plan may yield more than count rows. The engine
// derives that bound through the operators that it pushes a limit through.
func (m *Match) NotYetLimited(p *Plan, count Exprs) {
	// It cannot record a larger bound, so such a limit would be added for ever.
	if bound := m.count(count); m.require(bound < math.MaxUint32) {
		m.require(p.maxRows() > bound)
	}
}

func (p *Plan) maxRows() int64 {
	switch {
	case p.source != nil:
		return int64(p.source.Relational().Cardinality.Max)
	case p.kind == KindEmpty:
		return 0
	case p.kind == KindValues || p.kind == KindScalarAggregate:
		return 1
	case p.kind == KindLimit && p.bound < p.inputs[0].maxRows():
		return p.bound
	case p.kind.yieldsLeft() || p.kind == KindProject || p.kind == KindWindow || p.kind == KindAggregate:
		return p.inputs[0].maxRows()
	}
	return math.MaxUint32
}

func (m *Match) count(list Exprs) int64 {
	if !m.require(len(list) == 1) {
		return 0
	}
	value, ok := list[0].evaluate()
	m.require(ok && value >= 0)
	return value
}

// Sort orders the input for a Limit or an Offset above. A constant key orders
// nothing.
func (m *Match) Sort(input *Plan, keys, directions Exprs) *Plan {
	if !m.require(len(keys) == len(directions)) {
		return nowhere
	}
	reads := func(i int, _ *Expr) bool { return keys[i].reads }
	o := &order{keys: m.keep(keys, reads), directions: m.keep(directions, reads)}
	if len(o.keys) == 0 {
		return input
	}
	return m.build(Plan{kind: KindSort, row: input.row, order: o}, input)
}

// Limit builds a limit, which keeps the order of its input.
func (m *Match) Limit(input *Plan, count Exprs) *Plan {
	return m.slice(KindLimit, input, m.count(count))
}

// Offset builds an offset, or returns the input if that skips no row.
func (m *Match) Offset(input *Plan, count Exprs) *Plan {
	if bound := m.count(count); bound != 0 {
		return m.slice(KindOffset, input, bound)
	}
	return input
}

// slice declines unless the keys are columns of the input. A projection that
// computed them would be just what a rule that moves projections looks for.
func (m *Match) slice(kind Kind, input *Plan, bound int64) *Plan {
	if m.declined {
		return nowhere
	}
	o := m.orderOf(input)
	if o != nil {
		o = &order{m.each(o.keys, func(key *Expr) *Expr { return m.sortColumn(input, key) }), o.directions}
	}
	return m.build(Plan{kind: kind, row: input.row, ownOrder: o, bound: bound}, input)
}

// sortColumn returns the plan's column for a key, which may be from below a
// projection.
func (m *Match) sortColumn(p *Plan, key *Expr) *Expr {
	if p.row.find(key) >= 0 {
		return key
	}
	if !m.require(p.kind == KindProject || p.kind == KindFilter) {
		return nil
	}
	if p.kind == KindFilter {
		return m.sortColumn(p.inputs[0], key)
	}
	m.read(p)
	i := p.definitions.find(key)
	if !m.require(i >= 0) {
		return nil
	}
	return p.row[i]
}

func (m *Match) normalizeSlice(n *Node, choice orderingChoice) memo.RelExpr {
	if n.Op == opt.LimitOp {
		return m.f.ConstructLimit(n.Inputs[0], n.Scalars[0], choice)
	}
	return m.f.ConstructOffset(n.Inputs[0], n.Scalars[0], choice)
}
