package rulescript

import (
	"math/big"

	"github.com/cockroachdb/cockroach/pkg/sql/opt"
)

func (m *Match) integer(value int64) *Expr {
	e := m.call(opt.ConstOp, integerType, nil, nil)
	e.number = value
	return e
}

// evaluate computes an expression over whole constants, with 1 for true and 0 for
// false. It gives up on any other, on NULL and on overflow.
func (e *Expr) evaluate() (int64, bool) {
	switch e.op {
	case opt.ConstOp:
		return e.integer()
	case opt.TrueOp, opt.FalseOp:
		return bit(e.op == opt.TrueOp), true
	case opt.CaseOp:
		if !FormIf.matches(e) {
			return 0, false
		}
		if condition, ok := e.args[1].args[0].evaluate(); !ok {
			return 0, false
		} else if condition != 0 {
			return e.args[1].args[1].evaluate()
		}
		return e.args[2].evaluate()
	case opt.CoalesceOp:
		return e.args[0].evaluate()
	}
	if e.reads || len(e.args) == 0 {
		return 0, false
	}
	result, ok := e.args[0].evaluate()
	switch {
	case e.op == opt.NotOp:
		return 1 - result, ok
	case len(e.args) == 1:
		return result, ok && isWidening(e)
	}
	for _, arg := range e.args[1:] {
		operand, isKnown := arg.evaluate()
		if !ok || !isKnown {
			return 0, false
		}
		result, ok = combine(e.op, result, operand)
	}
	return result, ok
}

func combine(op opt.Operator, a, b int64) (int64, bool) {
	exact := big.NewInt(a)
	switch op {
	case opt.PlusOp:
		exact.Add(exact, big.NewInt(b))
	case opt.MinusOp:
		exact.Sub(exact, big.NewInt(b))
	case opt.MultOp, opt.AndOp:
		exact.Mul(exact, big.NewInt(b))
	case opt.OrOp:
		return a | b, true
	case opt.EqOp, opt.IsOp:
		return bit(a == b), true
	case opt.NeOp, opt.IsNotOp:
		return bit(a != b), true
	case opt.LtOp:
		return bit(a < b), true
	case opt.LeOp:
		return bit(a <= b), true
	case opt.GtOp:
		return bit(a > b), true
	case opt.GeOp:
		return bit(a >= b), true
	default:
		return 0, false
	}
	return exact.Int64(), exact.IsInt64()
}

func bit(isSet bool) int64 {
	if isSet {
		return 1
	}
	return 0
}
