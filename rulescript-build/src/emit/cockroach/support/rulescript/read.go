package rulescript

import (
	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
)

// Plan returns the plan at a place. A proof takes it to be a fixed bag, which a
// correlated plan is not.
func (m *Match) Plan(at *Plan) *Plan {
	if m.ready() && at.kind == KindAny {
		m.require(at.source.Relational().OuterCols.Empty())
	}
	return at
}

// Columns returns the columns of a plan, in order.
func (m *Match) Columns(p *Plan) Exprs {
	if !m.ready() {
		return nil
	}
	return p.row
}

// Outputs returns the columns that a node adds.
func (m *Match) Outputs(node *Plan) Exprs {
	if !m.ready() {
		return nil
	}
	return node.row[node.keys:]
}

// Keys returns the key columns of an aggregate.
func (m *Match) Keys(node *Plan) Exprs {
	if !m.ready() {
		return nil
	}
	return node.row[:node.keys]
}

// Definitions returns the expression or aggregate call behind each column.
func (m *Match) Definitions(node *Plan, columns Exprs) Exprs {
	if !m.ready() {
		return nil
	}
	m.read(node)
	row, definitions := m.index(node.row), m.newList(len(columns))
	for _, column := range columns {
		i := row.find(column)
		if !m.require(i >= 0 && node.definitions[i] != nil) {
			return nil
		}
		definitions = append(definitions, node.definitions[i])
	}
	return definitions
}

// Condition returns the conjuncts of a filter or a join.
func (m *Match) Condition(node *Plan) Exprs {
	if !m.ready() {
		return nil
	}
	if m.read(node); !m.require(node.condition.isComplete()) {
		return nil
	}
	return node.condition
}

// read fills in a tested node's expressions, with nil for each that a rule must
// not touch.
func (m *Match) read(p *Plan) {
	if p.isRead || p.node == nil {
		return
	}
	p.isRead = true
	filters := p.node.Filters
	p.condition = m.newList(len(filters))
	for i := range filters {
		e := m.scalar(p, filters[i].Condition)
		if e != nil && e.op == opt.AndOp {
			p.condition = append(p.condition, e.args...)
			continue
		}
		if p.condition = append(p.condition, e); e != nil {
			e.item = &filters[i]
		}
	}
	switch p.kind {
	case KindLimit, KindOffset:
		p.bound, _ = p.node.bound()
		var ok bool
		p.ownOrder, ok = m.readOrder(p.node.Private.(*orderingChoice), scope{p.ids, p.row})
		m.require(ok)
	case KindWindow:
		for _, id := range m.idsOf(p.node.Private.(*memo.WindowPrivate).Partition) {
			p.partition = append(p.partition, p.visible(id))
		}
		fallthrough
	case KindValues, KindProject, KindAggregate, KindScalarAggregate:
		p.definitions = m.newList(len(p.ids))
		for _, id := range p.ids {
			p.definitions = append(p.definitions, m.definition(p, id))
		}
	}
}

func (m *Match) definition(p *Plan, id opt.ColumnID) *Expr {
	n := p.node
	if p.kind == KindValues {
		i, _ := n.Private.(*memo.ValuesPrivate).Cols.Find(id)
		return m.typed(p, id, n.Scalars[0].(*memo.TupleExpr).Elems[i])
	}
	for i := range n.Projections {
		if item := &n.Projections[i]; item.Col == id {
			return m.typed(p, id, item.Element)
		}
	}
	for i := range n.Aggregations {
		if item := &n.Aggregations[i]; item.Col == id && n.isKey(item) {
			return p.visible(carriedKey(item.Agg))
		} else if item.Col == id {
			return m.typed(p, id, item.Agg)
		}
	}
	for i := range n.Windows {
		if item := &n.Windows[i]; item.Col == id {
			return m.readWindowItem(p, item)
		}
	}
	return p.visible(id)
}

// typed reads the expression behind a column. It can stand in for the column
// only if it has the column's type.
func (m *Match) typed(p *Plan, id opt.ColumnID, e opt.ScalarExpr) *Expr {
	if !sameType(e.DataType(), m.md.ColumnMeta(id).Type) {
		return nil
	}
	return m.scalar(p, e)
}

// open looks one operator into a plan that no step has tested. The result has
// the plan's columns, and any that the plan was narrowed by. It is nil if the
// operator is none of the language's.
func (m *Match) open(p *Plan) *Plan {
	if p.kind != KindAny {
		m.read(p)
		return p
	}
	n := m.newNode(p.source.FirstExpr())
	opened, kind := m.newPlan(Plan{}), n.kind()
	if kind == KindAny || !m.unfold(opened, n, kind) || !m.number(opened, scope{p.ids, p.row}) {
		return nil
	}
	m.read(opened)
	return opened
}

// openAll takes a plan apart down to its tables, each marked to be copied. That
// works only if the plan yields the same rows each time that it runs; if not,
// the result is nil.
func (m *Match) openAll(p *Plan) *Plan {
	if p.source == nil {
		return nil
	}
	if p.opened != nil {
		return p.opened
	}
	leaf := m.newPlan(Plan{source: p.source, ids: p.ids, row: p.row})
	if m.isTable(p.source.FirstExpr()) {
		leaf.isCopy = true
		p.opened = leaf
		return leaf
	}
	opened := m.open(leaf)
	if opened == nil || !opened.condition.isComplete() || !opened.definitions.isComplete() || opened.picksValues() {
		return nil
	}
	if o := opened.ownOrder; opened.kind.isSlice() && (o == nil || !m.isKey(opened.inputs[0], o.keys, false /* isLax */)) {
		return nil
	}
	for i, input := range opened.inputs {
		if opened.inputs[i] = m.openAll(input); opened.inputs[i] == nil {
			return nil
		}
	}
	p.opened = opened
	return opened
}

// picksValues says whether the node's result depends on which of two equal
// values comes first, or on the order in which it adds floats.
func (p *Plan) picksValues() (picks bool) {
	compared := p.row[:p.keys]
	if p.kind.isSet() && p.kind != KindUnion {
		compared = p.row
	} else if p.kind == KindWindow {
		compared = nil
	}
	for _, column := range compared {
		picks = picks || !isSubstitutable(column.typ)
	}
	for _, definition := range p.definitions {
		definition.walk(func(e *Expr) {
			isExactSum := (e.op == opt.SumOp || e.op == opt.AvgOp) && isDecimal(e.typ)
			picks = picks || isAggregate(e.op) && !isSubstitutable(e.typ) && !isExactSum
		})
	}
	return picks
}

// isTable says whether the expression is all of a table, or constant rows.
func (m *Match) isTable(e memo.RelExpr) bool {
	switch t := e.(type) {
	case *memo.ScanExpr:
		return isWholeTable(m.md, &t.ScanPrivate)
	case *memo.ValuesExpr:
		for _, row := range t.Rows {
			if m.scalar(&Plan{}, row) == nil {
				return false
			}
		}
		return true
	}
	return false
}
