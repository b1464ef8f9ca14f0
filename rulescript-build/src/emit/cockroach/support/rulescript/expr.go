package rulescript

import (
	"reflect"

	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
	"github.com/cockroachdb/cockroach/pkg/sql/sem/tree"
)

// Expr is a scalar expression or an aggregate call over a rule's own columns.
// A column is an Expr too, and is identified by its address: the inputs of a
// set operation share their columns, and a new column has no id yet.
type Expr struct {
	op      opt.Operator
	canFail bool
	reads   bool // whether there is a column in it
	size    int32
	typ     Type
	args    Exprs

	// source is the engine's expression that this was read from. After a
	// substitution it still supplies the operator's private fields.
	source opt.ScalarExpr
	// item is the filter that this was read from, with its cached properties.
	item *memo.FiltersItem
	// number is the value of a constant that has no source.
	number int64

	// The other fields are for columns.

	// id is the engine's id in the plan most recently read or constructed.
	id opt.ColumnID
	// wish is the id that the node which computes the column should give it.
	wish       opt.ColumnID
	definition *Expr
	stamp      int32
	position   int32
}

// Exprs is a list of expressions, which may be plain columns.
type Exprs []*Expr

// Type returns the expression's type.
func (e *Expr) Type() Type { return e.typ }

func (e *Expr) isColumn() bool { return e.op == opt.VariableOp }

func (m *Match) newColumn(typ Type) *Expr {
	e := m.newExpr()
	e.op, e.typ, e.reads, e.size = opt.VariableOp, typ, true, 1
	return e
}

// call applies an operator. Nested Ands are kept flat, and so are Ors.
func (m *Match) call(op opt.Operator, typ Type, source opt.ScalarExpr, args Exprs) *Expr {
	if op == opt.AndOp || op == opt.OrOp {
		args = m.flatten(args, op)
	}
	e := m.newExpr()
	e.op, e.typ, e.source, e.args, e.size = op, typ, source, args, 1
	e.canFail = !neverFails(e)
	for _, arg := range args {
		e.canFail = e.canFail || arg.canFail
		e.reads = e.reads || arg.reads
		e.size += arg.size
	}
	return e
}

func (m *Match) flatten(list Exprs, op opt.Operator) Exprs {
	extra := 0
	for _, e := range list {
		if e.op == op {
			extra += len(e.args)
		}
	}
	if extra == 0 {
		return list
	}
	flat := m.newList(len(list) + extra)
	for _, e := range list {
		if e.op == op {
			flat = append(flat, e.args...)
		} else {
			flat = append(flat, e)
		}
	}
	return flat
}

// mirrored returns the comparison that says the same with its sides swapped.
func mirrored(op opt.Operator) opt.Operator {
	switch op {
	case opt.EqOp, opt.NeOp, opt.IsOp, opt.IsNotOp:
		return op
	case opt.LtOp:
		return opt.GtOp
	case opt.GtOp:
		return opt.LtOp
	case opt.LeOp:
		return opt.GeOp
	case opt.GeOp:
		return opt.LeOp
	}
	return opt.UnknownOp
}

// pairing says which column of one plan stands for which of another. With a nil
// pairing, a column stands for itself.
type pairing map[*Expr]*Expr

func same(a, b *Expr) bool { return a == b || !a.isColumn() && pairing(nil).same(a, b) }

func (pairs pairing) same(a, b *Expr) bool {
	switch {
	case a.isColumn():
		return pairs == nil && a == b || pairs[a] == b
	case a.size != b.size || len(a.args) != len(b.args):
		return false
	case b.op == mirrored(a.op) && pairs.same(a.args[0], b.args[1]) && pairs.same(a.args[1], b.args[0]):
		return true
	case a.op != b.op || !sameOperator(a, b):
		return false
	case a.op == opt.AndOp || a.op == opt.OrOp:
		return pairs.sameSet(a.args, b.args)
	}
	for i := range a.args {
		if !pairs.same(a.args[i], b.args[i]) {
			return false
		}
	}
	return true
}

// sameSet says whether the lists are the same but for their order.
func (pairs pairing) sameSet(a, b Exprs) bool {
	_, ok := pairs.pair(a, b)
	return ok
}

// pair returns, for each expression of a, the position in b of its own twin.
func (pairs pairing) pair(a, b Exprs) ([]int, bool) {
	if len(a) != len(b) {
		return nil, false
	}
	positions, used := make([]int, len(a)), make([]bool, len(b))
next:
	for i, e := range a {
		for j, other := range b {
			if !used[j] && e != nil && other != nil && pairs.same(e, other) {
				positions[i], used[j] = j, true
				continue next
			}
		}
		return nil, false
	}
	return positions, true
}

// sameOperator compares all but the operands of two uses of one operator.
func sameOperator(a, b *Expr) bool {
	switch {
	case a.op == opt.NullOp:
		return true
	case a.isWindowCall():
		return a.frame() == b.frame()
	case a.source == nil || b.source == nil:
		switch a.op {
		case opt.ConstOp:
			x, isInteger := a.integer()
			y, isAlsoInteger := b.integer()
			return isInteger && isAlsoInteger && x == y && sameType(a.typ, b.typ)
		case opt.CastOp:
			return a.source == b.source && sameType(a.typ, b.typ)
		}
		return true
	case a.source == b.source:
		return true
	case len(a.args) == 0:
		// The memo interns constants.
		return false
	}
	return sameType(a.typ, b.typ) && reflect.DeepEqual(a.source.Private(), b.source.Private())
}

// integer returns the value of an exact constant that is a whole number.
func (e *Expr) integer() (int64, bool) {
	if e.op != opt.ConstOp {
		return 0, false
	}
	if e.source == nil {
		return e.number, true
	}
	switch value := e.source.(*memo.ConstExpr).Value.(type) {
	case *tree.DInt:
		return int64(*value), true
	case *tree.DDecimal:
		// 1.0 is not the literal 1: it would change the scale of a product.
		number, err := value.Int64()
		return number, err == nil && value.Exponent == 0
	}
	return 0, false
}

// index finds expressions in a list, and columns at once. Making an index
// invalidates the one before.
type index struct {
	list       Exprs
	stamp      int32
	allColumns bool
}

func (m *Match) index(list Exprs) index {
	m.stamp++
	x := index{list: list, stamp: m.stamp, allColumns: true}
	for i := len(list) - 1; i >= 0; i-- {
		if e := list[i]; e.isColumn() {
			e.stamp, e.position = x.stamp, int32(i)
		} else {
			x.allColumns = false
		}
	}
	return x
}

// find returns the first position of the expression, or -1.
func (x *index) find(e *Expr) int {
	switch {
	case e.isColumn() && e.stamp == x.stamp:
		return int(e.position)
	case e.isColumn() || x.allColumns:
		return -1
	}
	return x.list.find(e)
}

// covers says whether the expression reads through the list.
func (x *index) covers(e *Expr) bool {
	if !e.reads || x.find(e) >= 0 {
		return true
	}
	for _, arg := range e.args {
		if !x.covers(arg) {
			return false
		}
	}
	return !e.isColumn()
}

func (list Exprs) find(e *Expr) int {
	for i, other := range list {
		if other != nil && same(e, other) {
			return i
		}
	}
	return -1
}

// substitute replaces each occurrence of an indexed expression by the one at
// its position in values.
func (m *Match) substitute(e *Expr, holes *index, values Exprs) *Expr {
	if !e.reads {
		return e
	}
	if i := holes.find(e); i >= 0 {
		return values[i]
	}
	args, changed := m.newList(len(e.args)), false
	for i, arg := range e.args {
		args = append(args, m.substitute(arg, holes, values))
		changed = changed || args[i] != arg
	}
	if !changed {
		return e
	}
	return m.call(e.op, e.typ, e.source, args)
}

// walk visits the expression and everything in it.
func (e *Expr) walk(visit func(*Expr)) {
	visit(e)
	for _, arg := range e.args {
		arg.walk(visit)
	}
}
