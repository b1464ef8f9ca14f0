package rulescript

import (
	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
)

// Always checks that the predicate is true whatever its columns hold.
func (m *Match) Always(predicate Exprs) {
	for _, e := range predicate {
		m.require(possible(e, nil) == isTrue)
	}
}

// Every checks that the predicate is true on each row of the plan.
func (m *Match) Every(p *Plan, predicate Exprs) {
	for _, e := range m.flatten(predicate, opt.AndOp) {
		m.require(!m.declined && m.holds(p, e, false /* ifRewritten */))
	}
}

// Unenforced returns the conjuncts that the plan does not already enforce.
func (m *Match) Unenforced(p *Plan, predicate Exprs) Exprs {
	return m.keep(m.flatten(predicate, opt.AndOp), func(_ int, e *Expr) bool {
		return !m.holds(p, e, true /* ifRewritten */)
	})
}

// holds looks for the conjunct wherever the engine may have pushed it. Below a
// computed column, or on one constant row, the engine would have rewritten it past
// recognition, and the answer is ifRewritten.
func (m *Match) holds(p *Plan, e *Expr, ifRewritten bool) bool {
	if p.maxRows() == 0 || possible(e, p) == isTrue {
		return true
	}
	if ifRewritten && p.source != nil && p.source.Op() == opt.ValuesOp && p.maxRows() == 1 {
		return true
	}
	if p = m.open(p); p == nil {
		return false
	}
	isFiltering := p.kind == KindFilter || p.kind == KindJoin || p.kind == KindSemiJoin
	if isFiltering && p.condition.find(e) >= 0 {
		return true
	}
	holdsIn := func(input *Plan) bool {
		row := m.index(input.row)
		return row.covers(e) && m.holds(input, e, ifRewritten)
	}
	switch {
	case p.kind.yieldsLeft() || p.kind == KindLeftJoin || p.kind == KindWindow:
		return holdsIn(p.inputs[0])
	case p.kind == KindRightJoin:
		return holdsIn(p.inputs[1])
	case p.kind == KindJoin:
		return holdsIn(p.inputs[0]) || holdsIn(p.inputs[1])
	case p.kind == KindProject || p.kind == KindAggregate:
		row, isPlain := m.index(p.row), true
		e.walk(func(part *Expr) {
			if part.isColumn() {
				i := row.find(part)
				isPlain = isPlain && i >= 0 && p.definitions[i] != nil && p.definitions[i].isColumn()
			}
		})
		if !isPlain {
			return ifRewritten && p.kind == KindProject
		}
		return m.holds(p.inputs[0], m.substitute(e, &row, p.definitions), ifRewritten)
	case p.kind.isSet():
		for i, input := range p.inputs {
			row := m.index(p.row)
			if (i == 0 || p.kind.isUnion()) && !m.holds(input, m.substitute(e, &row, p.rows[i]), ifRewritten) {
				return false
			}
		}
		return true
	}
	return false
}

// outcomes is a set of what an expression may yield. A value that is no truth
// value and not NULL counts as both true and false.
type outcomes uint8

const (
	isTrue outcomes = 1 << iota
	isFalse
	isNull

	isValue  = isTrue | isFalse
	anything = isValue | isNull
)

// when returns the result if any of these outcomes is possible.
func (o outcomes) when(these, result outcomes) outcomes {
	if o&these != 0 {
		return result
	}
	return 0
}

func (o outcomes) not() outcomes {
	return o.when(isTrue, isFalse) | o.when(isFalse, isTrue) | o&isNull
}

func (o outcomes) and(other outcomes) outcomes {
	unknown := o.when(isNull, other.when(isTrue|isNull, isNull)) | other.when(isNull, o.when(isTrue, isNull))
	return o&other&isTrue | (o|other)&isFalse | unknown
}

// possible returns at least all that the expression can yield on a row of the
// plan, or on any row if that is nil.
func possible(e *Expr, p *Plan) outcomes {
	switch e.op {
	case opt.VariableOp:
		if p != nil && p.source != nil {
			if i := p.row.find(e); i >= 0 && hasColumn(p.source.Relational().NotNullCols, p.ids[i]) {
				return isValue
			}
		}
	case opt.TrueOp:
		return isTrue
	case opt.FalseOp:
		return isFalse
	case opt.NullOp:
		return isNull
	case opt.ConstOp:
		return isValue
	case opt.NotOp:
		return possible(e.args[0], p).not()
	case opt.AndOp:
		all := isTrue
		for _, arg := range e.args {
			all = all.and(possible(arg, p))
		}
		return all
	case opt.OrOp:
		none := isTrue
		for _, arg := range e.args {
			none = none.and(possible(arg, p).not())
		}
		return none.not()
	case opt.IsOp:
		return possibleIs(e, p)
	case opt.IsNotOp:
		return possibleIs(e, p).not()
	case opt.CoalesceOp:
		all := isNull
		for _, arg := range e.args {
			all = all&isValue | all.when(isNull, possible(arg, p))
		}
		return all
	case opt.CaseOp:
		return possibleCase(e, p)
	case opt.InOp, opt.NotInOp:
		if list, ok := e.args[1].source.(*memo.TupleExpr); ok && len(list.Elems) > 0 && possible(e.args[0], p) == isNull {
			return isNull
		}
	default:
		return possibleCall(e, p)
	}
	return anything
}

func possibleIs(e *Expr, p *Plan) outcomes {
	if !isScalarComparison(e) {
		return isValue
	}
	left, right := possible(e.args[0], p), possible(e.args[1], p)
	if right != isTrue && right != isFalse && right != isNull {
		left, right = right, left
	}
	if right != isTrue && right != isFalse && right != isNull {
		return isValue
	}
	return left.when(right, isTrue) | left.when(anything&^right, isFalse)
}

func possibleCase(e *Expr, p *Plan) (all outcomes) {
	last := len(e.args) - 1
	for _, when := range e.args[1:last] {
		condition := anything
		if e.args[0].op == opt.TrueOp {
			condition = possible(when.args[0], p)
		}
		if all |= condition.when(isTrue, possible(when.args[1], p)); condition == isTrue {
			return all
		}
	}
	return all | possible(e.args[last], p)
}

// possibleCall knows the operators that yield NULL for a NULL operand, and
// which of those never yield it otherwise.
func possibleCall(e *Expr, p *Plan) outcomes {
	if !e.reads && isScalarComparison(e) {
		if value, ok := e.evaluate(); ok && value != 0 {
			return isTrue
		} else if ok {
			return isFalse
		}
	}
	isTotal := false
	switch e.op {
	case opt.EqOp, opt.NeOp, opt.LtOp, opt.LeOp, opt.GtOp, opt.GeOp,
		opt.PlusOp, opt.MinusOp, opt.MultOp, opt.UnaryMinusOp:
		isTotal = true
	case opt.DivOp, opt.FloorDivOp, opt.ModOp, opt.CastOp,
		opt.LikeOp, opt.NotLikeOp, opt.ILikeOp, opt.NotILikeOp:
	case opt.FunctionOp:
		if !isStrict(e.source.(*memo.FunctionExpr)) {
			return anything
		}
	default:
		return anything
	}
	for _, arg := range e.args {
		operand := possible(arg, p)
		if operand == isNull {
			return isNull
		}
		isTotal = isTotal && operand&isNull == 0 && isComparable(arg.typ)
	}
	if isTotal {
		return isValue
	}
	return anything
}
