package rulescript

import (
	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
)

// A window call is an Expr whose source is the engine's item, which has the
// frame. Its operands are the function, the sort keys, and their directions.

func (m *Match) windowCall(item *memo.WindowsItem, function *Expr, o *order) *Expr {
	args := Exprs{function}
	if o != nil {
		args = append(append(args, o.keys...), o.directions...)
	}
	return m.call(opt.WindowsItemOp, function.typ, item, args)
}

func (e *Expr) isWindowCall() bool { return e.op == opt.WindowsItemOp }

func (e *Expr) frame() memo.WindowFrame {
	if e.isWindowCall() {
		return e.source.(*memo.WindowsItem).Frame
	}
	return wholePartition
}

func (e *Expr) windowOrder() *order {
	if len(e.args) == 1 {
		return nil
	}
	middle := 1 + len(e.args)/2
	return &order{keys: e.args[1:middle], directions: e.args[middle:]}
}

// isRanking lists the window functions that give all peers the same value, and
// that ignore the frame.
func isRanking(op opt.Operator) bool {
	return op == opt.RankOp || op == opt.DenseRankOp || op == opt.PercentRankOp || op == opt.CumeDistOp
}

// readWindowItem returns nil if the value depends on how ties are broken, and
// for a frame with an offset, whose ordering must keep its form.
func (m *Match) readWindowItem(p *Plan, item *memo.WindowsItem) *Expr {
	input := p.inputs[0]
	o, ok := m.readOrder(&p.node.Private.(*memo.WindowPrivate).Ordering, scope{input.ids, input.row})
	frame, op := &item.Frame, item.Function.Op()
	switch {
	case !ok || frame.HasOffset():
		return nil
	case isRanking(op):
		return m.windowCall(item, m.call(op, m.md.ColumnMeta(item.Col).Type, item.Function, nil), o)
	case !isAggregate(op) || excludesRows(frame):
		return nil
	}
	function := m.typed(p, item.Col, item.Function)
	isUnbounded := frame.StartBoundType == wholePartition.StartBoundType && frame.EndBoundType == wholePartition.EndBoundType
	switch {
	case function == nil || !isUnbounded && countsRows(frame):
		return nil
	case (isUnbounded || o == nil) && function.isPlainAggregate():
		return function
	}
	return m.windowCall(item, function, o)
}

// numberWindow adds a column for each call to those of the input.
func (m *Match) numberWindow(p *Plan, given scope) bool {
	input, items := p.inputs[0], p.node.Windows
	if !m.number(input, given) {
		return false
	}
	p.keys = len(input.row)
	p.ids = append(m.newIDs(p.keys+len(items)), input.ids...)
	p.row = append(m.newList(p.keys+len(items)), input.row...)
	for i := range items {
		p.ids = append(p.ids, items[i].Col)
	}
	return m.numberOwn(p, given)
}

// Partition returns the partition key of a window.
func (m *Match) Partition(node *Plan) Exprs {
	if !m.ready() {
		return nil
	}
	if m.read(node); !m.require(node.partition.isComplete()) {
		return nil
	}
	return node.partition
}

// Window builds a window that adds defined columns, or returns the input if there
// are none. The engine's node has one ordering, so the calls must agree on it.
func (m *Match) Window(input *Plan, keys, values Exprs) *Plan {
	calls := m.definitionsOf(values)
	if len(calls) == 0 {
		return input
	}
	l := lifter{m: m, keepsColumns: true}
	var ordered *Expr
	calls = m.each(calls, func(e *Expr) *Expr {
		if !e.isWindowCall() {
			m.require(e.isPlainAggregate())
			return l.lift(e)
		}
		if ordered == nil {
			ordered = e
		}
		o := e.windowOrder()
		if m.require(pairing(nil).sameOrder(o, ordered.windowOrder())) && o != nil {
			o.keys = m.each(o.keys, l.lift)
		}
		return m.windowCall(e.source.(*memo.WindowsItem), l.lift(e.args[0]), o)
	})
	partition := m.each(m.keep(keys, func(_ int, e *Expr) bool { return e.reads }), l.lift)
	below := input
	if len(l.columns) > 0 {
		row, definitions := m.Concat(input.row, l.columns), m.Concat(input.row, l.operands)
		below = m.build(Plan{kind: KindProject, row: row, definitions: definitions}, input)
	}
	window := m.build(Plan{
		kind:        KindWindow,
		row:         m.Concat(below.row, values),
		definitions: m.Concat(below.row, calls),
		keys:        len(below.row),
		partition:   partition,
	}, below)
	if below == input {
		return window
	}
	row := m.Concat(input.row, values)
	return m.build(Plan{kind: KindProject, row: row, definitions: row}, window)
}

// assembleWindow fills in a node whose input is constructed.
func (m *Match) assembleWindow(p *Plan, n *Node) {
	private := &memo.WindowPrivate{Partition: idsOf(p.partition).ToSet()}
	for i := p.keys; i < len(p.row); i++ {
		call, function := p.definitions[i], p.definitions[i]
		if call.isWindowCall() {
			function, private.Ordering = call.args[0], call.windowOrder().choice()
		}
		item := memo.WindowsItemPrivate{Frame: call.frame(), Col: m.name(p.row[i])}
		n.Windows = append(n.Windows, windowsItem(m.f, m.constructScalar(function), &item))
	}
	n.Private = private
}
