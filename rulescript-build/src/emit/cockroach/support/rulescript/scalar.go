package rulescript

import (
	"strings"

	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
	"github.com/cockroachdb/cockroach/pkg/sql/sem/tree"
)

// scalar reads an expression of the plan's node. It returns nil for one that is
// no deterministic function of the row, or of the bag if it is an aggregate.
func (m *Match) scalar(p *Plan, e opt.ScalarExpr) *Expr {
	switch t := e.(type) {
	case *memo.VariableExpr:
		return p.visible(t.Col)
	case *memo.RangeExpr:
		return m.scalar(p, t.And)
	case *memo.TupleExpr:
		if memo.CanExtractConstTuple(t) {
			// The list of an IN may be long, and nothing looks into it.
			return m.call(opt.TupleOp, t.DataType(), t, nil)
		}
	}
	if !isDeterministic(e) {
		return nil
	}
	args := m.newList(e.ChildCount())
	for i, n := 0, e.ChildCount(); i < n; i++ {
		child := e.Child(i)
		if list, ok := child.(*memo.ScalarListExpr); ok {
			for _, element := range *list {
				args = append(args, m.scalar(p, element))
			}
		} else {
			args = append(args, m.scalar(p, child.(opt.ScalarExpr)))
		}
	}
	if !args.isComplete() {
		return nil
	}
	return m.call(e.Op(), e.DataType(), e, args)
}

// isComplete says whether every expression could be read.
func (list Exprs) isComplete() bool {
	for _, e := range list {
		if e == nil {
			return false
		}
	}
	return true
}

// isDeterministic lists the operators that depend on their operands alone. An
// operator that a later version adds is declined until it is listed, as are
// subqueries, routines and the aggregates that see the order of their input.
func isDeterministic(e opt.ScalarExpr) bool {
	switch e.Op() {
	case opt.FunctionOp:
		return !isVolatile(e.(*memo.FunctionExpr))
	case opt.AndOp, opt.OrOp, opt.NotOp, opt.PlaceholderOp, opt.TupleOp, opt.CastOp,
		opt.CaseOp, opt.WhenOp, opt.CoalesceOp, opt.ArrayOp, opt.IndirectionOp,
		opt.CollateOp, opt.ColumnAccessOp, opt.AnyScalarOp:
		return true
	}
	return isAggregate(e.Op()) || opt.IsConstValueOp(e) || opt.IsComparisonOp(e) ||
		opt.IsBinaryOp(e) || opt.IsUnaryOp(e)
}

// neverFails says whether the operator yields a value for any operands.
func neverFails(e *Expr) bool {
	switch e.op {
	case opt.ConstOp, opt.NullOp, opt.TrueOp, opt.FalseOp, opt.PlaceholderOp,
		opt.AndOp, opt.OrOp, opt.NotOp, opt.TupleOp, opt.CaseOp, opt.WhenOp, opt.CoalesceOp,
		opt.EqOp, opt.NeOp, opt.LtOp, opt.LeOp, opt.GtOp, opt.GeOp, opt.IsOp, opt.IsNotOp,
		opt.InOp, opt.NotInOp, opt.CountRowsOp, opt.CountOp, opt.MinOp, opt.MaxOp,
		opt.BoolAndOp, opt.BoolOrOp, opt.AggDistinctOp, opt.AggFilterOp, opt.WindowsItemOp,
		opt.RankOp, opt.DenseRankOp, opt.PercentRankOp, opt.CumeDistOp:
		return true
	case opt.PlusOp, opt.MinusOp, opt.MultOp, opt.UnaryMinusOp, opt.SumOp, opt.AvgOp:
		// Integers, dates and intervals overflow.
		return isDecimal(e.typ)
	case opt.LikeOp, opt.NotLikeOp, opt.ILikeOp, opt.NotILikeOp:
		// A pattern must not end in its escape character.
		if constant, ok := e.args[1].source.(*memo.ConstExpr); ok {
			pattern, isText := constant.Value.(*tree.DString)
			return isText && !strings.Contains(string(*pattern), `\`)
		}
	case opt.CastOp:
		return isWidening(e)
	}
	return false
}

// isWidening says whether the expression is a cast that keeps an exact number's
// value.
func isWidening(e *Expr) bool {
	if e.op != opt.CastOp || !isNumber(e.args[0].typ) {
		return false
	}
	if e.source == nil {
		return isDecimal(e.typ) && !hasPrecision(e.typ)
	}
	return isCastToAnyDecimal(e.source.(*memo.CastExpr))
}

func isNumber(typ Type) bool { return isInteger(typ) || isDecimal(typ) }

// constructScalar builds the engine's expression, over the ids that the columns
// have now.
func (m *Match) constructScalar(e *Expr) opt.ScalarExpr {
	f := m.f
	if e.isColumn() {
		return f.ConstructVariable(e.id)
	}
	if e.source != nil && len(e.args) == 0 {
		return e.source
	}
	args := make(memo.ScalarListExpr, len(e.args))
	for i, arg := range e.args {
		args[i] = m.constructScalar(arg)
	}
	switch {
	case e.op == opt.AndOp || e.op == opt.OrOp:
		result := args[0]
		for _, arg := range args[1:] {
			result = constructCall(f, e.op, result, arg)
		}
		return result
	case e.source != nil:
		next := 0
		return f.ReplaceChildren(e.source, func(opt.Expr) opt.Expr {
			next++
			return args[next-1]
		}).(opt.ScalarExpr)
	}
	switch e.op {
	case opt.TrueOp:
		return memo.TrueSingleton
	case opt.FalseOp:
		return memo.FalseSingleton
	case opt.NullOp:
		return f.ConstructNull(e.typ)
	case opt.ConstOp:
		return constructInteger(f, e.number)
	case opt.CastOp:
		return constructCast(f, args[0], e.typ)
	case opt.CoalesceOp:
		return f.ConstructCoalesce(args)
	case opt.CaseOp:
		return f.ConstructCase(args[0], args[1:2], args[2])
	}
	return constructCall(f, e.op, args...)
}

func constructCall(f Factory, op opt.Operator, args ...opt.ScalarExpr) opt.ScalarExpr {
	fields := make([]interface{}, len(args))
	for i, arg := range args {
		fields[i] = arg
	}
	return f.DynamicConstruct(op, fields...).(opt.ScalarExpr)
}

func (m *Match) constructFilters(conjuncts Exprs) memo.FiltersExpr {
	filters := make(memo.FiltersExpr, len(conjuncts))
	for i, e := range conjuncts {
		if condition := m.constructScalar(e); e.item != nil && e.item.Condition == condition {
			filters[i] = *e.item
		} else {
			filters[i] = FiltersItem(m.f, condition)
		}
	}
	return filters
}
