package rulescript_test

import (
	"errors"
	"fmt"
	"math/big"
	"strings"

	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
	"github.com/cockroachdb/cockroach/pkg/sql/sem/tree"
)

// value is NULL, a truth value, a string or a number. A stored number keeps its
// spelling, so that 3.00 equals 3 and yet can be told from it.
type value struct {
	text   string
	number *big.Rat
}

var null = value{text: "NULL"}

func truth(b bool) value { return value{text: fmt.Sprint(b)} }

func number(n *big.Rat) value { return value{text: n.RatString(), number: n} }

func integer(n int) value { return number(big.NewRat(int64(n), 1)) }

// parseValue reads a SQL literal.
func parseValue(text string) value {
	n, _ := new(big.Rat).SetString(text)
	return value{text: text, number: n}
}

func (v value) String() string { return v.text }

func (v value) key() string {
	if v.number != nil {
		return v.number.RatString()
	}
	return v.text
}

// compare puts NULL first.
func (v value) compare(other value) int {
	switch {
	case v.key() == other.key():
		return 0
	case v == null:
		return -1
	case other == null:
		return 1
	case v.number != nil:
		return v.number.Cmp(other.number)
	}
	return strings.Compare(v.text, other.text)
}

func not(v value) value {
	if v == null {
		return null
	}
	return truth(v != truth(true))
}

func or(a, b value) value {
	if a == truth(true) || a == null && b != truth(true) {
		return a
	}
	return b
}

func (e evaluator) scalar(expr opt.Expr, r row) value {
	operand := func(i int) value { return e.scalar(expr.Child(i), r) }
	switch t := expr.(type) {
	case *memo.VariableExpr:
		return r.get(t.Col)
	case *memo.ConstExpr:
		return parseValue(tree.AsString(t.Value))
	case *memo.NullExpr:
		return null
	case *memo.TrueExpr, *memo.FalseExpr:
		return truth(expr.Op() == opt.TrueOp)
	case *memo.RangeExpr:
		return operand(0)
	case *memo.NotExpr:
		return not(operand(0))
	case *memo.OrExpr:
		return or(operand(0), operand(1))
	case *memo.AndExpr:
		return not(or(not(operand(0)), not(operand(1))))
	case *memo.IsExpr, *memo.IsNotExpr:
		return truth((operand(0).compare(operand(1)) == 0) == (expr.Op() == opt.IsOp))
	case *memo.CoalesceExpr:
		result := null
		for i := 0; i < len(t.Args) && result == null; i++ {
			result = e.scalar(t.Args[i], r)
		}
		return result
	case *memo.CaseExpr:
		for _, when := range t.Whens {
			if binary(opt.EqOp, operand(0), e.scalar(when.Child(0), r)) == truth(true) {
				return e.scalar(when.Child(1), r)
			}
		}
		return e.scalar(t.OrElse, r)
	case *memo.CastExpr:
		return cast(operand(0), t.DataType().String())
	case *memo.UnaryMinusExpr:
		return binary(opt.MinusOp, integer(0), operand(0))
	case *memo.InExpr, *memo.NotInExpr:
		found := truth(false)
		for _, element := range expr.Child(1).(*memo.TupleExpr).Elems {
			found = or(found, binary(opt.EqOp, operand(0), e.scalar(element, r)))
		}
		if expr.Op() == opt.NotInOp {
			return not(found)
		}
		return found
	case *memo.ExistsExpr:
		return truth(len(e.input(t, 0, r)) > 0)
	case *memo.AnyExpr:
		found := truth(false)
		for _, other := range e.input(t, 0, r) {
			found = or(found, binary(t.Cmp, e.scalar(t.Scalar, r), other.get(outputs(t.Input)[0])))
		}
		return found
	case *memo.SubqueryExpr:
		for _, other := range e.input(t, 0, r) {
			return other.get(outputs(t.Input)[0])
		}
		return null
	}
	if opt.IsBinaryOp(expr) || opt.IsComparisonOp(expr) {
		return binary(expr.Op(), operand(0), operand(1))
	}
	panic(unsupported{fmt.Errorf("cannot evaluate %s", expr.Op())})
}

func cast(v value, typ string) value {
	switch {
	case v == null:
		return null
	case typ == "string":
		return value{text: "'" + strings.Trim(v.text, "'") + "'"}
	case v.number == nil:
		if v = parseValue(strings.Trim(v.text, "'")); v.number == nil {
			panic(failure{fmt.Errorf("%s is no number", v)})
		}
	}
	return v
}

func binary(op opt.Operator, a, b value) value {
	if a == null || b == null {
		return null
	}
	switch op {
	case opt.EqOp:
		return truth(a.compare(b) == 0)
	case opt.NeOp:
		return truth(a.compare(b) != 0)
	case opt.LtOp:
		return truth(a.compare(b) < 0)
	case opt.LeOp:
		return truth(a.compare(b) <= 0)
	case opt.GtOp:
		return truth(a.compare(b) > 0)
	case opt.GeOp:
		return truth(a.compare(b) >= 0)
	case opt.PlusOp:
		return number(new(big.Rat).Add(a.number, b.number))
	case opt.MinusOp:
		return number(new(big.Rat).Sub(a.number, b.number))
	case opt.MultOp:
		return number(new(big.Rat).Mul(a.number, b.number))
	case opt.DivOp, opt.ModOp:
		if b.number.Sign() == 0 {
			panic(failure{errors.New("division by zero")})
		}
		if op == opt.DivOp {
			return number(new(big.Rat).Quo(a.number, b.number))
		} else if a.number.IsInt() && b.number.IsInt() {
			return number(new(big.Rat).SetInt(new(big.Int).Rem(a.number.Num(), b.number.Num())))
		}
	}
	panic(unsupported{fmt.Errorf("cannot evaluate %s", op)})
}
