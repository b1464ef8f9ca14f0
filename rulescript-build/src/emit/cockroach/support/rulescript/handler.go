package rulescript

import (
	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
)

// Handler says what one of a user's operators is in this optimizer. It is
// trusted: the proofs take the operator to mean its definition.
type Handler interface {
	// Match takes apart a node of the Optgen operator that the user's operator
	// is mapped to, or says that the node is something else.
	Match(node *Node) (Call, bool)

	// Row returns the columns that Build would yield for these inputs and
	// arguments, or says that it cannot build them. Each is a column of an
	// input that is passed on, or else comes from NewColumn.
	Row(inputs, arguments []Exprs) (Exprs, bool)

	// Build constructs the operator, with exactly the columns of the call.
	Build(f Factory, call Call) memo.RelExpr
}

// Call is one use of a user's operator.
type Call struct {
	// Inputs has the arguments that are plans.
	Inputs []memo.RelExpr
	// Rows has the columns of each input, in the order of its type.
	Rows []opt.ColList
	// Arguments has the others, each as a list of expressions over the inputs.
	Arguments [][]opt.ScalarExpr
	// Columns has the columns of the result, in the order of its type.
	Columns opt.ColList
}

// NewColumn returns a column that a user's operator computes.
func NewColumn(typ Type) *Expr {
	return &Expr{op: opt.VariableOp, typ: typ, reads: true, size: 1}
}

// ColumnList lists a set of columns, from the lowest id.
func ColumnList(set opt.ColSet) opt.ColList {
	return appendColumns(nil, set)
}

var handlers = map[string]Handler{}

// Register sets the handler of the operator with this name. Call it from an
// init function. The rules for an operator that has no handler never fire.
func Register(name string, handler Handler) {
	handlers[name] = handler
}

type userOperator struct {
	name      string
	matched   Call
	arguments []Exprs
}

// Operator tests that the plan at a place is a user's operator.
func (m *Match) Operator(at *Plan, name string) *Plan {
	handler := handlers[name]
	if !m.require(handler != nil) || !m.require(!at.isNarrowed()) {
		return at
	}
	n := m.nodeAt(at)
	call, ok := handler.Match(n)
	if !m.require(ok && at.dropsSort(n) && len(call.Rows) == len(call.Inputs)) {
		return at
	}
	at.kind, at.node, at.user = kindUser, n, &userOperator{name: name, matched: call}
	for i, input := range call.Inputs {
		ids := append(m.newIDs(len(call.Rows[i])), call.Rows[i]...)
		at.inputs = append(at.inputs, m.newPlan(Plan{source: input, ids: ids, outer: at.outer}))
	}
	return at
}

// Argument returns an argument of a user's operator, which reads these inputs.
func (m *Match) Argument(node *Plan, i int, inputs ...int) Exprs {
	if !m.ready() || !m.require(i < len(node.user.matched.Arguments)) {
		return nil
	}
	readable := &Plan{outer: node.outer}
	for _, input := range inputs {
		if m.require(input < len(node.inputs)) {
			readable.inputs = append(readable.inputs, node.inputs[input])
		}
	}
	if argument := m.scalars(readable, node.user.matched.Arguments[i]); m.require(argument.isComplete()) {
		return argument
	}
	return nil
}

func (m *Match) scalars(p *Plan, list []opt.ScalarExpr) (read Exprs) {
	for _, e := range list {
		read = append(read, m.scalar(p, e))
	}
	return read
}

// BuildOperator builds a user's operator. Each row lists the columns of an input.
func (m *Match) BuildOperator(name string, inputs []*Plan, rows []Exprs, arguments ...Exprs) *Plan {
	handler := handlers[name]
	if !m.require(handler != nil) {
		return nowhere
	}
	row, ok := handler.Row(rows, arguments)
	m.require(ok)
	return m.build(Plan{kind: kindUser, row: row, rows: rows, user: &userOperator{name: name, arguments: arguments}}, inputs...)
}

// sameCall compares the matched use of an operator with a new one.
func (m *Match) sameCall(matched, built *Plan, pairs pairing) bool {
	arguments := matched.user.matched.Arguments
	ok := matched.user.name == built.user.name && len(arguments) == len(built.user.arguments)
	for i := 0; ok && i < len(arguments); i++ {
		argument := m.scalars(matched, arguments[i])
		ok = argument.isComplete() && pairs.sameList(argument, built.user.arguments[i])
	}
	return ok
}

func (m *Match) constructUser(p *Plan) memo.RelExpr {
	var call Call
	for i, input := range p.inputs {
		call.Inputs = append(call.Inputs, m.construct(input))
		call.Rows = append(call.Rows, idsOf(p.rows[i]))
	}
	for _, argument := range p.user.arguments {
		var list []opt.ScalarExpr
		for _, e := range argument {
			list = append(list, m.constructScalar(e))
		}
		call.Arguments = append(call.Arguments, list)
	}
	passed := m.Concat(p.rows...)
	for _, column := range p.row {
		if passed.find(column) < 0 {
			m.name(column)
		}
	}
	call.Columns = idsOf(p.row)
	return handlers[p.user.name].Build(m.f, call)
}
