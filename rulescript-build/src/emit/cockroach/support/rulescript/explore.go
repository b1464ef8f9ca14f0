package rulescript

import (
	"math"
	"sync"

	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
)

// maxBlindScans is the size of the largest query that is offered every
// alternative, if its tables have no statistics to judge them by.
const maxBlindScans = 4

// maxMemoBytes is the size of memo beyond which no more alternatives are offered.
const maxMemoBytes = 8 << 20

// survey is what exploration needs to know of the whole query.
type survey struct {
	root opt.Expr
	// originals has the normalized expressions, before any exploration.
	originals map[memo.RelExpr]bool
	// isSelective says that an alternative must look cheaper to be offered.
	isSelective bool
}

// surveys caches the last survey, since the optimizer has no field to keep it in.
var surveys = sync.Pool{New: func() interface{} { return new(survey) }}

func takeSurvey(mem *memo.Memo) *survey {
	s := surveys.Get().(*survey)
	if s.root == mem.RootExpr() {
		return s
	}
	*s = survey{root: mem.RootExpr(), originals: make(map[memo.RelExpr]bool)}
	scans := 0
	eachRelation(s.root, func(e memo.RelExpr) {
		s.originals[e] = true
		if scan, ok := e.(*memo.ScanExpr); ok {
			scans++
			hasStatistics := mem.Metadata().Table(scan.Table).StatisticCount() > 0
			s.isSelective = s.isSelective || hasStatistics || scans > maxBlindScans
		}
	})
	return s
}

// IsOriginal says whether an expression is part of the normalized query. Only
// those are explored, which bounds the search: an alternative has new column
// ids, so the memo would never find one to be a repeat.
func IsOriginal(mem *memo.Memo, e memo.RelExpr) bool {
	if e != e.FirstExpr() || mem.MemoryEstimate() > maxMemoBytes {
		return false
	}
	s := takeSurvey(mem)
	isOriginal := s.originals[e]
	surveys.Put(s)
	return isOriginal
}

// IsPromising says whether the replacement should be offered to the search.
// Costing it would take as long as costing the original, so it is left out if
// it handles more rows even at best. It must not be used after that.
func (r *Replacement) IsPromising() bool {
	s := takeSurvey(r.m.f.Memo())
	r.isSelective = s.isSelective
	surveys.Put(s)
	if r.looksCheaper() {
		return true
	}
	r.release()
	return false
}

func (r *Replacement) looksCheaper() bool {
	return !r.isSelective || r.m.work(r.plan) <= r.m.work(r.m.root)
}

// work estimates how many rows the plan's own nodes handle.
func (m *Match) work(p *Plan) (total float64) {
	if p = p.unsorted(); p.isCopy {
		return p.rowCount()
	}
	m.read(p)
	for _, input := range p.inputs {
		total += m.work(input) + input.rowCount()
	}
	if p.kind.isJoin() && !p.hasEquality() {
		total += p.inputs[0].rowCount() * p.inputs[1].rowCount()
	}
	return total
}

// rowCount returns the engine's estimate, or a low one if there is none yet.
func (p *Plan) rowCount() float64 {
	switch {
	case p.source != nil:
		return rowCount(p.source)
	case p.constructed != nil:
		return rowCount(p.constructed)
	case p.kind == KindProject || p.kind == KindLeftJoin || p.kind == KindSort || p.kind == KindWindow:
		return p.inputs[0].rowCount()
	case p.kind == KindLimit:
		return math.Min(float64(p.bound), p.inputs[0].rowCount())
	case p.kind == KindJoin && len(p.condition) == 0:
		return p.inputs[0].rowCount() * p.inputs[1].rowCount()
	}
	return 0
}

func (p *Plan) hasEquality() bool {
	for _, e := range p.condition {
		if e != nil && e.op == opt.EqOp && e.args[0].reads && e.args[1].reads {
			return true
		}
	}
	return false
}

// Offer adds the replacement to the root's group. The top node is added as it
// is, since normalizing it may well give the root again.
func (r *Replacement) Offer(root memo.RelExpr) {
	defer r.release()
	n := r.top()
	if !r.looksCheaper() {
		return
	}
	seen := make(map[memo.RelExpr]bool)
	for _, input := range n.Inputs {
		if input != nil && reaches(input, root.FirstExpr(), seen) {
			return
		}
	}
	if n.Op == opt.InnerJoinOp {
		// In the engine's order, a join that it finds too is one member, not two.
		sortFilters(n.Filters)
	}
	addToGroup(r.m.f.Memo(), &n, root)
}

// reaches says whether a group is the target or has it somewhere below. Adding
// such an input to the target would make the memo cyclic.
func reaches(group, target memo.RelExpr, seen map[memo.RelExpr]bool) bool {
	if group = group.FirstExpr(); group == target || seen[group] {
		return group == target
	}
	seen[group] = true
	for member := group; member != nil; member = member.NextExpr() {
		for i, n := 0, member.ChildCount(); i < n; i++ {
			if input, ok := member.Child(i).(memo.RelExpr); ok && reaches(input, target, seen) {
				return true
			}
		}
	}
	return false
}

func addToGroup(mem *memo.Memo, n *Node, group memo.RelExpr) {
	left, right := n.Inputs[0], n.Inputs[1]
	join, _ := n.Private.(*memo.JoinPrivate)
	set, _ := n.Private.(*memo.SetPrivate)
	grouping, _ := n.Private.(*memo.GroupingPrivate)
	ordering, _ := n.Private.(*orderingChoice)
	switch n.Op {
	case opt.LimitOp:
		mem.AddLimitToGroup(&memo.LimitExpr{Input: left, Limit: n.Scalars[0], Ordering: *ordering}, group)
	case opt.OffsetOp:
		mem.AddOffsetToGroup(&memo.OffsetExpr{Input: left, Offset: n.Scalars[0], Ordering: *ordering}, group)
	case opt.WindowOp:
		mem.AddWindowToGroup(&memo.WindowExpr{Input: left, Windows: n.Windows, WindowPrivate: *n.Private.(*memo.WindowPrivate)}, group)
	case opt.ValuesOp:
		mem.AddValuesToGroup(&memo.ValuesExpr{Rows: n.Scalars, ValuesPrivate: *n.Private.(*memo.ValuesPrivate)}, group)
	case opt.SelectOp:
		mem.AddSelectToGroup(&memo.SelectExpr{Input: left, Filters: n.Filters}, group)
	case opt.ProjectOp:
		mem.AddProjectToGroup(&memo.ProjectExpr{Input: left, Projections: n.Projections, Passthrough: n.Passthrough}, group)
	case opt.GroupByOp:
		mem.AddGroupByToGroup(&memo.GroupByExpr{Input: left, Aggregations: n.Aggregations, GroupingPrivate: *grouping}, group)
	case opt.ScalarGroupByOp:
		mem.AddScalarGroupByToGroup(&memo.ScalarGroupByExpr{Input: left, Aggregations: n.Aggregations, GroupingPrivate: *grouping}, group)
	case opt.DistinctOnOp:
		mem.AddDistinctOnToGroup(&memo.DistinctOnExpr{Input: left, Aggregations: n.Aggregations, GroupingPrivate: *grouping}, group)
	case opt.InnerJoinOp:
		mem.AddInnerJoinToGroup(&memo.InnerJoinExpr{Left: left, Right: right, On: n.Filters, JoinPrivate: *join}, group)
	case opt.LeftJoinOp:
		mem.AddLeftJoinToGroup(&memo.LeftJoinExpr{Left: left, Right: right, On: n.Filters, JoinPrivate: *join}, group)
	case opt.RightJoinOp:
		mem.AddRightJoinToGroup(&memo.RightJoinExpr{Left: left, Right: right, On: n.Filters, JoinPrivate: *join}, group)
	case opt.FullJoinOp:
		mem.AddFullJoinToGroup(&memo.FullJoinExpr{Left: left, Right: right, On: n.Filters, JoinPrivate: *join}, group)
	case opt.SemiJoinOp:
		mem.AddSemiJoinToGroup(&memo.SemiJoinExpr{Left: left, Right: right, On: n.Filters, JoinPrivate: *join}, group)
	case opt.AntiJoinOp:
		mem.AddAntiJoinToGroup(&memo.AntiJoinExpr{Left: left, Right: right, On: n.Filters, JoinPrivate: *join}, group)
	case opt.UnionAllOp:
		mem.AddUnionAllToGroup(&memo.UnionAllExpr{Left: left, Right: right, SetPrivate: *set}, group)
	case opt.UnionOp:
		mem.AddUnionToGroup(&memo.UnionExpr{Left: left, Right: right, SetPrivate: *set}, group)
	case opt.IntersectAllOp:
		mem.AddIntersectAllToGroup(&memo.IntersectAllExpr{Left: left, Right: right, SetPrivate: *set}, group)
	case opt.IntersectOp:
		mem.AddIntersectToGroup(&memo.IntersectExpr{Left: left, Right: right, SetPrivate: *set}, group)
	case opt.ExceptAllOp:
		mem.AddExceptAllToGroup(&memo.ExceptAllExpr{Left: left, Right: right, SetPrivate: *set}, group)
	case opt.ExceptOp:
		mem.AddExceptToGroup(&memo.ExceptExpr{Left: left, Right: right, SetPrivate: *set}, group)
	}
}
