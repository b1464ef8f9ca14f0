package rulescript_test

import (
	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/rulescript"
)

func init() {
	rulescript.Register("NotIn", notIn{})
}

// notIn is an example of a handler, for the library's NotIn(K, J, L, R). The
// optimizer plans that SQL as an anti join on (K = J) IS NOT false.
type notIn struct{}

func (notIn) Match(node *rulescript.Node) (rulescript.Call, bool) {
	if len(node.Filters) != 1 || rulescript.HasHints(node.Private.(*memo.JoinPrivate)) {
		return rulescript.Call{}, false
	}
	test, ok := node.Filters[0].Condition.(*memo.IsNotExpr)
	if !ok || test.Right.Op() != opt.FalseOp || test.Left.Op() != opt.EqOp {
		return rulescript.Call{}, false
	}
	// A rule declines if an argument reads the wrong input.
	equality := test.Left.(*memo.EqExpr)
	left := rulescript.ColumnList(node.Inputs[0].Relational().OutputCols)
	right := rulescript.ColumnList(node.Inputs[1].Relational().OutputCols)
	return rulescript.Call{
		Inputs:    node.Inputs[:],
		Rows:      []opt.ColList{left, right},
		Arguments: [][]opt.ScalarExpr{{equality.Left}, {equality.Right}},
		Columns:   left,
	}, true
}

// Row passes the left input's columns on.
func (notIn) Row(inputs, arguments []rulescript.Exprs) (rulescript.Exprs, bool) {
	return inputs[0], len(arguments[0]) == 1
}

func (notIn) Build(f rulescript.Factory, call rulescript.Call) memo.RelExpr {
	equality := f.DynamicConstruct(opt.EqOp, call.Arguments[0][0], call.Arguments[1][0])
	test := f.DynamicConstruct(opt.IsNotOp, equality, memo.FalseSingleton).(opt.ScalarExpr)
	on := memo.FiltersExpr{rulescript.FiltersItem(f, test)}
	return f.DynamicConstruct(opt.AntiJoinOp, call.Inputs[0], call.Inputs[1], &on, &memo.JoinPrivate{}).(memo.RelExpr)
}
