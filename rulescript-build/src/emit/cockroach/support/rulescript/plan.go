package rulescript

import (
	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
)

// Plan is a place in the matched expression, or a node that a rule builds.
type Plan struct {
	kind   Kind
	inputs []*Plan
	// row has the plan's columns.
	row Exprs
	// condition has the conjuncts of a filter or a join.
	condition Exprs
	// definitions computes each column of a projection, an aggregate or a window,
	// of which the first so many are keys, or the columns of a window's input.
	definitions Exprs
	keys        int
	partition   Exprs
	// order is that of a Sort's rows.
	order *order
	// ownOrder is the ordering of a limit or an offset, and bound its number of rows.
	ownOrder *order
	bound    int64
	// rows lists each input's columns, as a set operation or a user's operator
	// sees them.
	rows []Exprs
	user *userOperator

	// source is the memo group, unless this is the root or a new node. It may
	// have more columns than the plan.
	source memo.RelExpr
	// ids has the engine's id for each column of the row, in a matched plan.
	ids opt.ColList
	// node is the member of the group that was tested.
	node *Node
	// setColumns has each input's id for each column of a matched set operation.
	setColumns []opt.ColList
	// required is the ordering that a matched limit or offset has for this input,
	// which makes it a Sort of the source.
	required *orderingChoice
	// outer is the first input of the Apply that this plan is inside.
	outer  *Plan
	isRead bool

	// isCopy says that the source must be constructed again, with new ids.
	isCopy bool
	// opened is the source, taken apart down to its tables.
	opened *Plan
	// constructed is a new node's group.
	constructed memo.RelExpr

	binary [2]*Plan
}

// Root returns the node that the rule is tried on.
func (m *Match) Root() *Plan { return m.root }

// Input returns an input of a tested node.
func (p *Plan) Input(i int) *Plan {
	if i >= len(p.inputs) {
		// The test declined, so no step will look at this.
		return p
	}
	return p.inputs[i]
}

// Node tests that the plan at a place is of a kind.
func (m *Match) Node(at *Plan, kind Kind) *Plan {
	switch {
	case m.declined:
	case kind != KindSort:
		n := m.nodeAt(at)
		m.require(at.dropsSort(n) && m.unfold(at, n, kind))
	case m.require(at.required != nil):
		at.kind, at.inputs = kind, append(at.binary[:0], m.newPlan(Plan{source: at.source, outer: at.outer}))
	}
	return at
}

func (m *Match) nodeAt(p *Plan) *Node {
	if p.node != nil {
		return p.node
	}
	for i := range m.members {
		if m.members[i].group == p.source {
			return &m.members[i]
		}
	}
	return m.newNode(p.source.FirstExpr())
}

// isNarrowed says whether the parent sees only some of the source's columns.
func (p *Plan) isNarrowed() bool {
	return p.ids != nil && len(p.ids) < p.source.Relational().OutputCols.Len()
}

// unfold gives the plan its kind and its inputs, if the node is of that kind.
func (m *Match) unfold(p *Plan, n *Node, kind Kind) bool {
	if !n.is(kind) || p.isNarrowed() && kind != KindProject && kind != KindEmpty {
		return false
	}
	p.kind, p.node, p.inputs = kind, n, p.binary[:0]
	for _, input := range n.Inputs {
		if input != nil {
			p.inputs = append(p.inputs, m.newPlan(Plan{source: input, outer: p.outer}))
		}
	}
	switch {
	case kind == KindApply:
		p.inputs[1].outer = p.inputs[0]
	case kind.isSlice():
		if ordering := n.Private.(*orderingChoice); !ordering.Any() {
			p.inputs[0].required = ordering
		}
	case kind == KindDistinct:
		// The engine drops a projection that only narrows a grouping's input.
		p.inputs[0].ids = m.idsOf(m.keyIDs(n).ToSet())
	case kind.isSet():
		private := n.Private.(*memo.SetPrivate)
		p.setColumns = []opt.ColList{private.LeftCols, private.RightCols}
		for i, input := range p.inputs {
			// An input that supplies one column twice cannot share both numbers.
			if input.ids = m.idsOf(p.setColumns[i].ToSet()); len(input.ids) != len(private.OutCols) {
				return false
			}
		}
		return private.OutCols.ToSet().Len() == len(private.OutCols)
	}
	return true
}

// Arrange gives a union one input for each kind, where KindAny takes any input.
// The engine's unions are binary, and a chain that leans left counts as one.
func (m *Match) Arrange(union *Plan, kinds ...Kind) {
	for !m.declined && len(union.inputs) < len(kinds) {
		m.splitFirstInput(union)
	}
	if m.declined {
		return
	}
	fits := func(input, place int) bool {
		// Taking the chain itself for a nested union would rotate it for ever.
		isChain := input == 0 && place != 0 && kinds[place] == union.kind
		return !isChain && m.nodeAt(union.inputs[input]).is(kinds[place])
	}
	settled := make([]bool, len(kinds))
	for place, kind := range kinds {
		settled[place] = kind != KindAny && fits(place, place)
	}
	for place, kind := range kinds {
		for input := 0; kind != KindAny && !settled[place] && input < len(kinds); input++ {
			if !settled[input] && fits(input, place) {
				inputs, columns := union.inputs, union.setColumns
				inputs[input], inputs[place] = inputs[place], inputs[input]
				columns[input], columns[place] = columns[place], columns[input]
				settled[place] = true
			}
		}
		m.require(kind == KindAny || settled[place])
	}
}

func (m *Match) splitFirstInput(union *Plan) {
	first := m.Node(union.inputs[0], union.kind)
	if m.declined {
		return
	}
	out := first.node.Private.(*memo.SetPrivate).OutCols
	columns := make([]opt.ColList, len(first.inputs))
	for _, id := range union.setColumns[0] {
		position, _ := out.Find(id)
		for i := range columns {
			columns[i] = append(columns[i], first.setColumns[i][position])
		}
	}
	union.inputs = append(append([]*Plan(nil), first.inputs...), union.inputs[1:]...)
	union.setColumns = append(columns, union.setColumns[1:]...)
}

// scope has the columns that a plan's parent already chose for some ids.
type scope struct {
	ids opt.ColList
	row Exprs
}

func (s scope) find(id opt.ColumnID) *Expr {
	if i, ok := s.ids.Find(id); ok {
		return s.row[i]
	}
	return nil
}

// visible returns the column that an id means in the node's expressions.
func (p *Plan) visible(id opt.ColumnID) *Expr {
	for _, input := range p.inputs {
		if column := (scope{input.ids, input.row}).find(id); column != nil {
			return column
		}
	}
	if p.outer != nil {
		return scope{p.outer.ids, p.outer.row}.find(id)
	}
	return nil
}

// ready numbers the columns once the tests are over, and says whether the match
// is still alive.
func (m *Match) ready() bool {
	if !m.numbered && !m.declined {
		m.numbered = true
		m.require((m.result == 0 || m.mayPay()) && m.number(m.root, scope{}))
	}
	return !m.declined
}

// number gives each plan its row. It fails if columns that share a number
// differ in type.
func (m *Match) number(p *Plan, given scope) bool {
	switch {
	case p.kind.yieldsLeft():
		ok := m.number(p.inputs[0], given) && m.numberApart(p.inputs[1:])
		p.ids, p.row = p.inputs[0].ids, p.inputs[0].row
		return ok
	case p.kind.isJoin():
		left, right := p.inputs[0], p.inputs[1]
		ok := m.number(left, given) && m.number(right, given)
		p.ids = append(append(m.newIDs(len(left.ids)+len(right.ids)), left.ids...), right.ids...)
		p.row = m.Concat(left.row, right.row)
		return ok
	case p.kind == KindWindow:
		return m.numberWindow(p, given)
	}
	p.ids = m.ownIDs(p)
	p.row = m.newList(len(p.ids))
	if !m.numberOwn(p, given) {
		return false
	}
	if !p.kind.isSet() {
		return m.numberApart(p.inputs)
	}
	for i, input := range p.inputs {
		p.rows = append(p.rows, p.row)
		if !m.number(input, scope{p.setColumns[i], p.row}) {
			return false
		}
	}
	return true
}

// numberOwn completes the row, with a column for each id that lacks one.
func (m *Match) numberOwn(p *Plan, given scope) bool {
	for _, id := range p.ids[len(p.row):] {
		column, typ := given.find(id), m.md.ColumnMeta(id).Type
		if column == nil {
			column = m.newColumn(typ)
			column.id = id
		} else if !sameType(column.typ, typ) {
			return false
		}
		p.row = append(p.row, column)
	}
	return true
}

func (m *Match) numberApart(plans []*Plan) bool {
	for _, p := range plans {
		if !m.number(p, scope{}) {
			return false
		}
	}
	return true
}

// ownIDs lists the columns of a plan that passes none of its inputs' on.
func (m *Match) ownIDs(p *Plan) opt.ColList {
	n := p.node
	switch {
	case p.kind == kindUser:
		return p.user.matched.Columns
	case p.kind.isSet():
		return n.Private.(*memo.SetPrivate).OutCols
	case p.kind == KindAggregate || p.kind == KindScalarAggregate:
		ids := m.keyIDs(n)
		p.keys = len(ids)
		for i := range n.Aggregations {
			if item := &n.Aggregations[i]; !n.isKey(item) {
				ids = append(ids, item.Col)
			}
		}
		return ids
	case p.ids != nil:
		return p.ids
	case p.kind == KindProject:
		ids := appendColumns(m.newIDs(n.Passthrough.Len()+len(n.Projections)), n.Passthrough)
		for i := range n.Projections {
			ids = append(ids, n.Projections[i].Col)
		}
		return ids
	case p.kind == KindEmpty || p.kind == KindValues:
		return n.Private.(*memo.ValuesPrivate).Cols
	}
	return m.idsOf(p.source.Relational().OutputCols)
}

func (m *Match) keyIDs(n *Node) opt.ColList {
	grouping := n.Private.(*memo.GroupingPrivate).GroupingCols
	ids := appendColumns(m.newIDs(grouping.Len()+len(n.Aggregations)), grouping)
	for i := range n.Aggregations {
		if item := &n.Aggregations[i]; n.isKey(item) {
			ids = append(ids, item.Col)
		}
	}
	return ids
}

func (n *Node) isKey(item *memo.AggregationsItem) bool {
	return n.Op != opt.ScalarGroupByOp && carriedKey(item.Agg) != 0
}
