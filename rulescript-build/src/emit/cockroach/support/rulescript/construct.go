package rulescript

import (
	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
)

// construct adds a plan to the memo, and leaves its ids in its columns. A
// column that is only passed on keeps the id of the one below.
func (m *Match) construct(p *Plan) memo.RelExpr {
	switch p = p.unsorted(); {
	case p.isCopy && p.opened != nil:
		for _, column := range p.row {
			column.wish = 0
		}
		p.constructed = m.construct(p.opened)
	case p.isCopy:
		p.constructed = m.copyTable(p)
	case p.source != nil:
		for i, column := range p.row {
			// The inputs of a set operation share columns, and a wish left over
			// from the first would be granted in the second.
			column.id, column.wish = p.ids[i], 0
		}
		return p.source
	case p.kind == kindUser:
		p.constructed = m.constructUser(p)
	default:
		n := m.assemble(p)
		p.constructed = m.constructNode(&n)
	}
	return p.constructed
}

func (m *Match) copyTable(p *Plan) memo.RelExpr {
	if scan, ok := p.source.FirstExpr().(*memo.ScanExpr); ok {
		private := scan.ScanPrivate
		private.Table = duplicateTable(m.f, scan.Table)
		for i, column := range p.row {
			column.id = private.Table.ColumnID(scan.Table.ColumnOrdinal(p.ids[i]))
		}
		private.Cols = idsOf(p.row).ToSet()
		return m.f.ConstructScan(&private)
	}
	values := p.source.FirstExpr().(*memo.ValuesExpr)
	ids := make(opt.ColList, len(values.Cols))
	for i, id := range values.Cols {
		meta := m.md.ColumnMeta(id)
		ids[i] = addColumn(m.md, meta.Alias, meta.Type)
		if column := (scope{p.ids, p.row}).find(id); column != nil {
			column.id = ids[i]
		}
	}
	return m.f.ConstructValues(values.Rows, valuesPrivate(m.md, ids))
}

// name gives a computed column the id that was wished for, or else a new one.
func (m *Match) name(column *Expr) opt.ColumnID {
	if column.wish != 0 {
		column.id, column.wish = column.wish, 0
		return column.id
	}
	alias := ""
	if column.id != 0 {
		alias = m.md.ColumnMeta(column.id).Alias
	}
	column.id = addColumn(m.md, alias, column.typ)
	return column.id
}

func idsOf(row Exprs) opt.ColList {
	ids := make(opt.ColList, len(row))
	for i, column := range row {
		ids[i] = column.id
	}
	return ids
}

// assemble constructs a new node's inputs and fields.
func (m *Match) assemble(p *Plan) Node {
	if p.kind.isSet() {
		return m.assembleSet(p)
	}
	for i, definition := range p.definitions {
		if definition.isColumn() && definition.wish == 0 {
			definition.wish = p.row[i].wish
		}
	}
	n := Node{Op: operators[p.kind]}
	for i, input := range p.inputs {
		n.Inputs[i] = m.construct(input)
	}
	if p.kind == KindWindow {
		m.assembleWindow(p, &n)
		return n
	}
	n.Filters = m.constructFilters(p.condition)

	var passed, computed opt.ColList
	var values memo.ScalarListExpr
	for i, definition := range p.definitions {
		if definition.isColumn() {
			p.row[i].id, p.row[i].wish = definition.id, 0
			passed = append(passed, definition.id)
		} else {
			values = append(values, m.constructScalar(definition))
			computed = append(computed, m.name(p.row[i]))
		}
	}
	switch p.kind {
	case KindEmpty:
		for _, column := range p.row {
			m.name(column)
		}
		n.Private = valuesPrivate(m.md, idsOf(p.row))
	case KindValues:
		n.Scalars = memo.ScalarListExpr{constructTuple(m.f, values)}
		n.Private = valuesPrivate(m.md, computed)
	case KindProject:
		n.Passthrough = passed.ToSet()
		for i, value := range values {
			n.Projections = append(n.Projections, projectionsItem(m.f, value, computed[i]))
		}
	case KindDistinct:
		n.Private = &memo.GroupingPrivate{GroupingCols: idsOf(p.row).ToSet()}
	case KindAggregate, KindScalarAggregate:
		n.Private = &memo.GroupingPrivate{GroupingCols: passed.ToSet()}
		for i, value := range values {
			n.Aggregations = append(n.Aggregations, aggregationsItem(m.f, value, computed[i]))
		}
		if p.kind == KindAggregate && len(values) == 0 {
			n.Op = opt.DistinctOnOp
		}
	case KindLimit, KindOffset:
		choice := p.ownOrder.choice()
		n.Scalars, n.Private = memo.ScalarListExpr{constructInteger(m.f, p.bound)}, &choice
	case KindFilter:
	default:
		n.Private = &memo.JoinPrivate{}
	}
	return n
}

// assembleSet folds the inputs from the left. A union has ids of its own, and
// the other operations have those of their first input.
func (m *Match) assembleSet(p *Plan) Node {
	wishes := make(opt.ColList, len(p.row))
	if p.kind.isUnion() {
		for i, column := range p.row {
			wishes[i], column.wish = column.wish, 0
		}
	}
	constructInput := func(i int) (memo.RelExpr, opt.ColList) {
		input := m.construct(p.inputs[i])
		ids := idsOf(p.rows[i])
		return m.narrow(input, ids.ToSet()), ids
	}
	left, leftIDs := constructInput(0)
	for i := 1; ; i++ {
		right, rightIDs := constructInput(i)
		isLast := i == len(p.inputs)-1
		for j, column := range p.row {
			column.id = leftIDs[j]
			if p.kind.isUnion() {
				if isLast {
					column.wish = wishes[j]
				}
				m.name(column)
			}
		}
		private := &memo.SetPrivate{LeftCols: leftIDs, RightCols: rightIDs, OutCols: idsOf(p.row)}
		n := Node{Op: operators[p.kind], Inputs: [2]memo.RelExpr{left, right}, Private: private}
		if isLast {
			return n
		}
		left, leftIDs = m.constructNode(&n), private.OutCols
	}
}

// outputs returns the columns of an assembled node.
func (n *Node) outputs() opt.ColSet {
	var computed opt.ColList
	for i := range n.Projections {
		computed = append(computed, n.Projections[i].Col)
	}
	for i := range n.Aggregations {
		computed = append(computed, n.Aggregations[i].Col)
	}
	for i := range n.Windows {
		computed = append(computed, n.Windows[i].Col)
	}
	switch private := n.Private.(type) {
	case *memo.WindowPrivate:
		return n.Inputs[0].Relational().OutputCols.Union(computed.ToSet())
	case *memo.ValuesPrivate:
		return private.Cols.ToSet()
	case *memo.SetPrivate:
		return private.OutCols.ToSet()
	case *memo.GroupingPrivate:
		return private.GroupingCols.Union(computed.ToSet())
	}
	switch n.Op {
	case opt.ProjectOp:
		return n.Passthrough.Union(computed.ToSet())
	case opt.SelectOp, opt.SemiJoinOp, opt.AntiJoinOp, opt.LimitOp, opt.OffsetOp:
		return n.Inputs[0].Relational().OutputCols
	}
	return n.Inputs[0].Relational().OutputCols.Union(n.Inputs[1].Relational().OutputCols)
}

// constructNode normalizes a node. Some of the engine's rules leave more columns
// than they were given, for the operator above to prune.
func (m *Match) constructNode(n *Node) memo.RelExpr {
	return m.narrow(m.normalize(n), n.outputs())
}

func (m *Match) narrow(e memo.RelExpr, wanted opt.ColSet) memo.RelExpr {
	if wanted.Equals(e.Relational().OutputCols) {
		return e
	}
	return m.f.ConstructProject(e, nil /* projections */, wanted)
}

func (m *Match) normalize(n *Node) memo.RelExpr {
	left, right := n.Inputs[0], n.Inputs[1]
	switch private := n.Private.(type) {
	case *memo.ValuesPrivate:
		return m.f.ConstructValues(n.Scalars, private)
	case *orderingChoice:
		return m.normalizeSlice(n, *private)
	case *memo.WindowPrivate:
		return m.f.ConstructWindow(left, n.Windows, private)
	case *memo.GroupingPrivate:
		return m.f.DynamicConstruct(n.Op, left, &n.Aggregations, private).(memo.RelExpr)
	case *memo.JoinPrivate:
		return m.f.DynamicConstruct(n.Op, left, right, &n.Filters, private).(memo.RelExpr)
	case *memo.SetPrivate:
		return m.f.DynamicConstruct(n.Op, left, right, private).(memo.RelExpr)
	}
	if n.Op == opt.SelectOp {
		return m.f.ConstructSelect(left, n.Filters)
	}
	return m.f.ConstructProject(left, n.Projections, n.Passthrough)
}
