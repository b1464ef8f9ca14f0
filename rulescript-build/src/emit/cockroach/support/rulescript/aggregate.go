package rulescript

import "github.com/cockroachdb/cockroach/pkg/sql/opt"

// isAggregate lists the functions of a bag, with their DISTINCT and FILTER. One
// generation of the API wraps those around the call, and the other around its
// argument.
func isAggregate(op opt.Operator) bool {
	switch op {
	case opt.CountRowsOp, opt.CountOp, opt.SumOp, opt.SumIntOp, opt.MinOp, opt.MaxOp,
		opt.AvgOp, opt.BoolAndOp, opt.BoolOrOp, opt.SqrDiffOp, opt.VarianceOp,
		opt.StdDevOp, opt.XorAggOp:
		return true
	}
	return isModifier(op)
}

func isModifier(op opt.Operator) bool { return op == opt.AggDistinctOp || op == opt.AggFilterOp }

// isPlainAggregate is true for a call with neither DISTINCT nor FILTER.
func (e *Expr) isPlainAggregate() bool {
	return isAggregate(e.op) && !isModifier(e.op) && (len(e.args) == 0 || !isModifier(e.args[0].op))
}

// distinctArgument returns the argument of a call with DISTINCT and no FILTER,
// or else nil.
func (e *Expr) distinctArgument() *Expr {
	if !isAggregate(e.op) || len(e.args) != 1 {
		return nil
	}
	call, modifier := e, e.args[0]
	if distinctWrapsCall {
		call, modifier = modifier, call
	}
	if modifier.op != opt.AggDistinctOp || isModifier(call.op) || len(e.args[0].args) != 1 {
		return nil
	}
	if argument := e.args[0].args[0]; !isModifier(argument.op) && !isTuple(argument.typ) {
		return argument
	}
	return nil
}

// distinctOperands returns each call without its DISTINCT, or else the argument
// that they all share.
func (m *Match) distinctOperands(calls Exprs, i int) Exprs {
	operands := m.each(calls, func(e *Expr) *Expr {
		argument := e.distinctArgument()
		switch {
		case !m.require(argument != nil):
			return nil
		case i == 1:
			m.require(same(argument, calls[0].distinctArgument()))
			return argument
		case distinctWrapsCall:
			return e.args[0]
		}
		return m.call(e.op, e.typ, e.source, e.args[0].args)
	})
	if i == 1 {
		return m.First(operands)
	}
	return operands
}

// makeDistinct adds DISTINCT to plain calls of just these arguments.
func (m *Match) makeDistinct(calls, arguments Exprs) Exprs {
	return m.each(calls, func(e *Expr) *Expr {
		if m.Same(e.args, arguments); !m.require(e.isPlainAggregate() && len(arguments) == 1) {
			return nil
		}
		if distinctWrapsCall {
			return m.call(opt.AggDistinctOp, e.typ, nil, m.listOf(e))
		}
		return m.call(e.op, e.typ, e.source, m.listOf(m.call(opt.AggDistinctOp, e.args[0].typ, nil, e.args)))
	})
}

// lifter replaces keys and arguments by new columns, since the engine's groupings
// and windows take nothing else.
type lifter struct {
	m *Match
	// keepsColumns leaves an operand alone if it is a column already.
	keepsColumns bool
	// columns has a defined column for each of the operands.
	operands, columns Exprs
}

func (l *lifter) lift(e *Expr) *Expr {
	if isAggregate(e.op) || isRanking(e.op) {
		return l.m.call(e.op, e.typ, e.source, l.m.each(e.args, l.lift))
	}
	if l.keepsColumns && e.isColumn() {
		return e
	}
	if i := l.operands.find(e); i >= 0 {
		return l.columns[i]
	}
	column := l.m.newColumn(e.typ)
	column.id, column.definition = e.id, e
	l.operands, l.columns = append(l.operands, e), append(l.columns, column)
	return column
}
