package rulescript

import (
	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
)

// Factory is what this package needs of norm.Factory, which imports it.
type Factory interface {
	apiFactory

	Memo() *memo.Memo
	Metadata() *opt.Metadata
	ReplaceChildren(e opt.Expr, replace func(opt.Expr) opt.Expr) opt.Expr
	DynamicConstruct(op opt.Operator, args ...interface{}) opt.Expr

	ConstructSelect(input memo.RelExpr, filters memo.FiltersExpr) memo.RelExpr
	ConstructProject(input memo.RelExpr, projections memo.ProjectionsExpr, passthrough opt.ColSet) memo.RelExpr
	ConstructValues(rows memo.ScalarListExpr, private *memo.ValuesPrivate) memo.RelExpr
	ConstructScan(private *memo.ScanPrivate) memo.RelExpr
	ConstructLimit(input memo.RelExpr, limit opt.ScalarExpr, ordering orderingChoice) memo.RelExpr
	ConstructOffset(input memo.RelExpr, offset opt.ScalarExpr, ordering orderingChoice) memo.RelExpr
	ConstructWindow(input memo.RelExpr, windows memo.WindowsExpr, private *memo.WindowPrivate) memo.RelExpr

	ConstructVariable(col opt.ColumnID) opt.ScalarExpr
	ConstructNull(typ Type) opt.ScalarExpr
	ConstructCoalesce(args memo.ScalarListExpr) opt.ScalarExpr
	ConstructCase(input opt.ScalarExpr, whens memo.ScalarListExpr, orElse opt.ScalarExpr) opt.ScalarExpr
}

// Node is a relational operator with its fields, whether or not it is in the
// memo. The fields that the operator lacks are empty.
type Node struct {
	Op           opt.Operator
	Inputs       [2]memo.RelExpr
	Filters      memo.FiltersExpr
	Projections  memo.ProjectionsExpr
	Passthrough  opt.ColSet
	Aggregations memo.AggregationsExpr
	Windows      memo.WindowsExpr
	// Scalars has the rows of Values, or the operator's scalar fields.
	Scalars memo.ScalarListExpr
	Private interface{}

	// group is the memo group that exploration took this member from.
	group memo.RelExpr
}

// MakeNode gathers the fields that an Optgen pattern bound. The group is nil
// for the root of the pattern.
func MakeNode(group memo.RelExpr, op opt.Operator, fields []interface{}) Node {
	n := Node{Op: op}
	if group != nil {
		n.group = group.FirstExpr()
	}
	for _, field := range fields {
		n.add(field)
	}
	return n
}

func nodeOf(e memo.RelExpr) Node {
	if project, ok := e.(*memo.ProjectExpr); ok {
		return Node{
			Op:          opt.ProjectOp,
			Inputs:      [2]memo.RelExpr{project.Input},
			Projections: project.Projections,
			Passthrough: project.Passthrough,
		}
	}
	n := Node{Op: e.Op(), Private: e.Private()}
	for i, count := 0, e.ChildCount(); i < count; i++ {
		n.add(e.Child(i))
	}
	return n
}

// add files a field by its type. Optgen binds a list by value, whereas Child
// returns a pointer to it.
func (n *Node) add(field interface{}) {
	switch t := field.(type) {
	case memo.FiltersExpr:
		n.Filters = t
	case *memo.FiltersExpr:
		n.Filters = *t
	case memo.ProjectionsExpr:
		n.Projections = t
	case memo.AggregationsExpr:
		n.Aggregations = t
	case *memo.AggregationsExpr:
		n.Aggregations = *t
	case memo.WindowsExpr:
		n.Windows = t
	case *memo.WindowsExpr:
		n.Windows = *t
	case orderingChoice:
		n.Private = &t
	case memo.ScalarListExpr:
		n.Scalars = t
	case *memo.ScalarListExpr:
		n.Scalars = *t
	case opt.ColSet:
		n.Passthrough = t
	case memo.RelExpr:
		// A label may stand for any member of the group.
		if n.Inputs[0] == nil {
			n.Inputs[0] = t.FirstExpr()
		} else if n.Inputs[1] == nil {
			n.Inputs[1] = t.FirstExpr()
		}
	case opt.ScalarExpr:
		n.Scalars = append(n.Scalars, t)
	default:
		n.Private = field
	}
}

// Kind is an operator of the rule language.
type Kind uint8

// The kinds. A plan that no step has looked into is of KindAny.
const (
	KindAny Kind = iota
	KindEmpty
	KindValues
	KindFilter
	KindProject
	KindDistinct
	KindAggregate
	KindScalarAggregate
	KindApply
	KindJoin
	KindLeftJoin
	KindRightJoin
	KindFullJoin
	KindSemiJoin
	KindAntiJoin
	KindUnion
	KindUnionDistinct
	KindIntersectAll
	KindIntersectDistinct
	KindExceptAll
	KindExceptDistinct
	KindSort
	KindLimit
	KindOffset
	KindWindow
	kindUser
)

var operators = [...]opt.Operator{
	KindEmpty:             opt.ValuesOp,
	KindValues:            opt.ValuesOp,
	KindFilter:            opt.SelectOp,
	KindProject:           opt.ProjectOp,
	KindDistinct:          opt.DistinctOnOp,
	KindAggregate:         opt.GroupByOp,
	KindScalarAggregate:   opt.ScalarGroupByOp,
	KindApply:             opt.InnerJoinApplyOp,
	KindJoin:              opt.InnerJoinOp,
	KindLeftJoin:          opt.LeftJoinOp,
	KindRightJoin:         opt.RightJoinOp,
	KindFullJoin:          opt.FullJoinOp,
	KindSemiJoin:          opt.SemiJoinOp,
	KindAntiJoin:          opt.AntiJoinOp,
	KindUnion:             opt.UnionAllOp,
	KindUnionDistinct:     opt.UnionOp,
	KindIntersectAll:      opt.IntersectAllOp,
	KindIntersectDistinct: opt.IntersectOp,
	KindExceptAll:         opt.ExceptAllOp,
	KindExceptDistinct:    opt.ExceptOp,
	KindSort:              opt.SortOp,
	KindLimit:             opt.LimitOp,
	KindOffset:            opt.OffsetOp,
	KindWindow:            opt.WindowOp,
}

func (k Kind) isJoin() bool  { return k >= KindApply && k <= KindAntiJoin }
func (k Kind) isSet() bool   { return k >= KindUnion && k <= KindExceptDistinct }
func (k Kind) isUnion() bool { return k == KindUnion || k == KindUnionDistinct }
func (k Kind) isSlice() bool { return k == KindLimit || k == KindOffset }

// yieldsLeft says whether the kind yields some of its first input's rows, as
// they are.
func (k Kind) yieldsLeft() bool {
	return k == KindFilter || k == KindDistinct || k == KindSemiJoin || k == KindAntiJoin ||
		k == KindSort || k.isSlice()
}

// is says whether the node means just what the language's operator does.
func (n *Node) is(kind Kind) bool {
	switch kind {
	case KindAggregate:
		return (n.Op == opt.GroupByOp || n.Op == opt.DistinctOnOp) && n.isPlainGrouping()
	case KindDistinct:
		return n.is(KindAggregate) && n.onlyCarriesKeys()
	}
	if n.Op != operators[kind] {
		return false
	}
	switch {
	case kind == KindEmpty:
		return len(n.Scalars) == 0
	case kind == KindValues:
		return len(n.Scalars) == 1 && n.Scalars[0].Op() == opt.TupleOp
	case kind == KindScalarAggregate:
		return n.isPlainGrouping()
	case kind == KindApply && len(n.Filters) > 0:
		return false
	case kind.isSlice():
		_, isConstant := n.bound()
		return isConstant
	case kind.isJoin():
		return !HasHints(n.Private.(*memo.JoinPrivate))
	case kind.isSet():
		return isPlainSet(n.Private.(*memo.SetPrivate))
	}
	return true
}

// kind returns the most general kind that the node is of, among those that have
// inputs and are not lateral.
func (n *Node) kind() Kind {
	for kind := KindFilter; kind < kindUser; kind++ {
		if kind != KindDistinct && kind != KindApply && n.is(kind) {
			return kind
		}
	}
	return KindAny
}

// isPlainGrouping is false where an ordering decides what the groups yield, as
// with DISTINCT ON.
func (n *Node) isPlainGrouping() bool {
	private := n.Private.(*memo.GroupingPrivate)
	return private.Ordering.Any() && groupsNullsTogether(private)
}

func (n *Node) onlyCarriesKeys() bool {
	for i := range n.Aggregations {
		if item := &n.Aggregations[i]; carriedKey(item.Agg) != item.Col {
			return false
		}
	}
	return true
}

// carriedKey returns the column under a ConstAgg, or else 0. That is how the
// engine writes a grouping key that the other keys determine.
func carriedKey(call opt.ScalarExpr) opt.ColumnID {
	if call.Op() == opt.ConstAggOp {
		if variable, ok := call.Child(0).(*memo.VariableExpr); ok {
			return variable.Col
		}
	}
	return 0
}
