package rulescript

import "github.com/cockroachdb/cockroach/pkg/sql/opt"

// Form is the outermost operator of an expression, with the language's meaning.
type Form struct {
	op opt.Operator
	// against is the constant on the right of an IS or IS NOT test.
	against opt.Operator
	number  int64
}

// The forms, each named as in the language.
var (
	FormTrue           = Form{op: opt.TrueOp}
	FormFalse          = Form{op: opt.FalseOp}
	FormNull           = Form{op: opt.NullOp}
	FormAnd            = Form{op: opt.AndOp}
	FormOr             = Form{op: opt.OrOp}
	FormNot            = Form{op: opt.NotOp}
	FormIsNull         = Form{op: opt.IsOp, against: opt.NullOp}
	FormIsNotNull      = Form{op: opt.IsNotOp, against: opt.NullOp}
	FormIsTrue         = Form{op: opt.IsOp, against: opt.TrueOp}
	FormIsNotTrue      = Form{op: opt.IsNotOp, against: opt.TrueOp}
	FormIsFalse        = Form{op: opt.IsOp, against: opt.FalseOp}
	FormIsNotFalse     = Form{op: opt.IsNotOp, against: opt.FalseOp}
	FormEqual          = Form{op: opt.EqOp}
	FormNotEqual       = Form{op: opt.NeOp}
	FormNullSafeEqual  = Form{op: opt.IsOp}
	FormLess           = Form{op: opt.LtOp}
	FormLessOrEqual    = Form{op: opt.LeOp}
	FormGreater        = Form{op: opt.GtOp}
	FormGreaterOrEqual = Form{op: opt.GeOp}
	FormAdd            = Form{op: opt.PlusOp}
	FormSubtract       = Form{op: opt.MinusOp}
	FormMultiply       = Form{op: opt.MultOp}
	FormIf             = Form{op: opt.CaseOp}
	FormCoalesce       = Form{op: opt.CoalesceOp}
	FormCountRows      = Form{op: opt.CountRowsOp}
	FormCount          = Form{op: opt.CountOp}
	FormSum            = Form{op: opt.SumOp}
	FormMin            = Form{op: opt.MinOp}
	FormMax            = Form{op: opt.MaxOp}
	FormDistinct       = Form{op: opt.AggDistinctOp}
)

// FormNumber is the form of this value, in any exact numeric type.
func FormNumber(value int64) Form { return Form{op: opt.ConstOp, number: value} }

func (form Form) matches(e *Expr) bool {
	if form == FormDistinct {
		return e.distinctArgument() != nil
	}
	if e.op != form.op {
		return false
	}
	switch e.op {
	case opt.ConstOp:
		value, ok := e.integer()
		return ok && value == form.number
	case opt.PlusOp, opt.MinusOp, opt.MultOp:
		return isNumber(e.args[0].typ) && isNumber(e.args[1].typ)
	case opt.CaseOp:
		return len(e.args) == 3 && e.args[0].op == opt.TrueOp
	case opt.CoalesceOp:
		return len(e.args) == 2 && !isTuple(e.typ)
	case opt.CountOp, opt.SumOp, opt.MinOp, opt.MaxOp:
		return e.isPlainAggregate() && !isTuple(e.args[0].typ)
	}
	if mirrored(e.op) != opt.UnknownOp {
		return isScalarComparison(e) && (form.against == opt.UnknownOp || e.args[1].op == form.against)
	}
	return true
}

// isScalarComparison is false for tuples, which can be partly NULL.
func isScalarComparison(e *Expr) bool {
	return mirrored(e.op) != opt.UnknownOp && !isTuple(e.args[0].typ) && !isTuple(e.args[1].typ)
}

// Operands returns one operand of each expression, which is of the form.
func (m *Match) Operands(list Exprs, form Form, i int) Exprs {
	if form == FormDistinct {
		return m.distinctOperands(list, i)
	}
	return m.each(list, func(e *Expr) *Expr {
		if !m.require(form.matches(e)) {
			return nil
		}
		args := e.args
		switch {
		case e.op == opt.CaseOp:
			args = Exprs{args[1].args[0], args[1].args[1], args[2]}
		case (e.op == opt.AndOp || e.op == opt.OrOp) && len(args) > 2:
			args = Exprs{args[0], m.junction(e.op, args[1:])}
		}
		if !m.require(i < len(args)) {
			return nil
		}
		return args[i]
	})
}

// Make builds an expression of a form. Each operand is a whole row.
func (m *Match) Make(form Form, operands ...Exprs) Exprs {
	if m.declined {
		return nil
	}
	var made *Expr
	switch op := form.op; {
	case op == opt.TrueOp || op == opt.FalseOp:
		made = m.predicate(op)
	case op == opt.ConstOp:
		made = m.integer(form.number)
	case form == FormDistinct:
		return m.makeDistinct(operands[0], operands[1])
	case op == opt.AndOp || op == opt.OrOp:
		made = m.junction(op, m.Concat(operands...))
	case op == opt.CountRowsOp:
		made = m.call(op, integerType, nil, nil)
	case op == opt.CaseOp:
		return m.choice(m.single(operands[0]), operands[1], operands[2])
	case op == opt.CoalesceOp && len(operands[0]) != 1:
		return m.choice(m.single(m.Make(FormIsNull, operands[0])), operands[1], operands[0])
	case form.against != opt.UnknownOp:
		made = m.junction(opt.AndOp, m.each(operands[0], func(e *Expr) *Expr {
			m.require(!isTuple(e.typ))
			return m.predicate(op, e, m.call(form.against, e.typ, nil, nil))
		}))
	case len(operands) == 1:
		made = m.unary(op, m.single(operands[0]))
	default:
		made = m.binary(op, operands[0], operands[1])
	}
	if m.declined || !m.require(made.size <= maxSize) {
		return nil
	}
	return m.listOf(made)
}

func (m *Match) single(list Exprs) *Expr {
	if !m.require(len(list) == 1) {
		return nil
	}
	return list[0]
}

func (m *Match) predicate(op opt.Operator, args ...*Expr) *Expr {
	return m.call(op, boolType, nil, m.listOf(args...))
}

// junction builds an And or an Or, with the operands that can fail last.
func (m *Match) junction(op opt.Operator, operands Exprs) *Expr {
	switch operands = m.flatten(operands, op); {
	case len(operands) == 1:
		return operands[0]
	case len(operands) == 0 && op == opt.AndOp:
		return m.predicate(opt.TrueOp)
	case len(operands) == 0:
		return m.predicate(opt.FalseOp)
	}
	ordered := m.Infallible(operands)
	for _, e := range operands {
		if e.canFail {
			ordered = append(ordered, e)
		}
	}
	return m.call(op, boolType, nil, ordered)
}

func (m *Match) unary(op opt.Operator, operand *Expr) *Expr {
	if m.declined {
		return nil
	}
	typ := operand.typ
	switch op {
	case opt.NotOp:
		typ = boolType
	case opt.CountOp:
		m.require(!isTuple(typ))
		typ = integerType
	case opt.SumOp:
		m.require(isNumber(typ))
		typ = decimalType
	default:
		m.require(isComparable(typ))
	}
	return m.call(op, typ, nil, m.listOf(operand))
}

func (m *Match) binary(op opt.Operator, left, right Exprs) *Expr {
	isRowComparison := op == opt.EqOp || op == opt.NeOp || op == opt.IsOp
	if !m.require(len(left) == len(right) && (isRowComparison || len(left) == 1)) {
		return nil
	}
	parts := m.newList(len(left))
	for i := range left {
		a, b := m.unify(left[i], right[i])
		typ := boolType
		switch op {
		case opt.PlusOp, opt.MinusOp, opt.MultOp:
			m.require(isNumber(a.typ))
			typ = arithmeticType(a.typ)
		case opt.CoalesceOp:
			m.require(!isTuple(a.typ))
			typ = a.typ
		default:
			m.require(isComparable(a.typ))
		}
		parts = append(parts, m.call(op, typ, nil, m.listOf(a, b)))
	}
	if op == opt.NeOp {
		return m.junction(opt.OrOp, parts)
	}
	return m.junction(opt.AndOp, parts)
}

func (m *Match) choice(condition *Expr, then, otherwise Exprs) Exprs {
	if !m.require(len(then) == len(otherwise)) {
		return nil
	}
	cases := m.newList(len(then))
	for i := range then {
		a, b := m.unify(then[i], otherwise[i])
		when := m.call(opt.WhenOp, a.typ, nil, m.listOf(condition, a))
		cases = append(cases, m.call(opt.CaseOp, a.typ, nil, m.listOf(m.predicate(opt.TrueOp), when, b)))
	}
	return cases
}

func isComparable(typ Type) bool { return isSubstitutable(typ) || isNumber(typ) }

func arithmeticType(typ Type) Type {
	if isInteger(typ) {
		return integerType
	}
	return decimalType
}

// unify brings two numbers to a type that holds both. Other types must agree.
func (m *Match) unify(a, b *Expr) (*Expr, *Expr) {
	if sameType(a.typ, b.typ) || !m.require(isNumber(a.typ) && isNumber(b.typ)) {
		return a, b
	}
	typ := decimalType
	if isInteger(a.typ) && isInteger(b.typ) {
		typ = integerType
	}
	return m.convert(a, typ), m.convert(b, typ)
}

func (m *Match) convert(e *Expr, typ Type) *Expr {
	if sameType(e.typ, typ) || !m.require(isNumber(e.typ) && isNumber(typ)) {
		return e
	}
	return m.call(opt.CastOp, typ, nil, m.listOf(e))
}

// Convert returns a number in the type of another.
func (m *Match) Convert(number, like Exprs) Exprs {
	if !m.require(len(number) == 1 && len(like) == 1) {
		return nil
	}
	return m.listOf(m.convert(number[0], like[0].typ))
}

// Nulls returns a NULL of the type of each expression.
func (m *Match) Nulls(like Exprs) Exprs {
	return m.each(like, func(e *Expr) *Expr { return m.call(opt.NullOp, e.typ, nil, nil) })
}

// Fresh returns a new column of the type of each expression.
func (m *Match) Fresh(like Exprs) Exprs {
	return m.each(like, func(e *Expr) *Expr {
		column := m.newColumn(e.typ)
		// Until the column is constructed, the id only lends it a name.
		column.id = e.id
		return column
	})
}

// Define returns a new column for each expression or aggregate call, which the
// next node built computes.
func (m *Match) Define(list Exprs) Exprs {
	columns := m.Fresh(list)
	for i, column := range columns {
		column.definition = list[i]
	}
	return columns
}
