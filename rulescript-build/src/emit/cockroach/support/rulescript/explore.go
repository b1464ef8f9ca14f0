package rulescript

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
)

// maxBlindScans is the size of the largest query that is offered every
// alternative, if its tables have no statistics to judge them by.
const maxBlindScans = 4

// maxMemoBytes is the size of memo beyond which no more alternatives are offered.
const maxMemoBytes = 8 << 20

// Result is what an exploration rule adds to the memo.
type Result uint8

const (
	// OneNode is over the matched inputs, and need only be no worse than the root.
	OneNode Result = iota + 1
	// NewGroups take as long to cost as the old ones, so they must promise a saving.
	NewGroups
)

// survey is what exploration needs to know of the whole query.
type survey struct {
	root opt.Expr
	// originals has the normalized expressions, before any exploration.
	originals map[memo.RelExpr]bool
	// isSelective says that an alternative must look cheaper to be offered.
	isSelective bool
	// work estimates how many rows the whole query handles.
	work float64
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
		s.work += rowCount(e)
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
	if !isEnabled() || e != e.FirstExpr() || mem.MemoryEstimate() > maxMemoBytes {
		return false
	}
	s := takeSurvey(mem)
	isOriginal := s.originals[e]
	surveys.Put(s)
	return isOriginal
}

// DefaultMinSaving keeps the time to plan TPC-H within a fifth of the engine's own.
const DefaultMinSaving = 0.1

// reorderingFactor raises the bar for a rule that matches only joins, several of
// them. The engine orders joins itself, and explores each new order in full.
const reorderingFactor = 5

var minSaving = math.Float64bits(DefaultMinSaving)

// SetMinSaving sets the share of a query's rows that an alternative must save to
// be offered, for the whole process. A lower one finds more plans, and takes longer.
func SetMinSaving(share float64) { atomic.StoreUint64(&minSaving, math.Float64bits(share)) }

// mayPay says whether the tested nodes handle enough rows to be worth a rewrite. It
// comes before any expression is read, since most attempts end here.
func (m *Match) mayPay() bool {
	s := takeSurvey(m.f.Memo())
	m.isSelective, m.wanted = s.isSelective, s.work*math.Float64frombits(atomic.LoadUint64(&minSaving))
	surveys.Put(s)
	if !m.isSelective {
		return true
	}
	// The engine finds many orders for a join. They matter most to a grouping, which
	// can move into only one input.
	isGrouping := m.root.kind == KindAggregate || m.root.kind == KindScalarAggregate
	if m.wanted > 0 && !isGrouping && !m.hasNormalMembers() {
		return false
	}
	if joins, others := m.root.countNodes(); joins > 1 && others == 0 {
		m.wanted *= reorderingFactor
	}
	if m.result == OneNode {
		m.wanted = 0
	}
	m.rootWork = m.root.work()
	return m.rootWork >= m.wanted
}

// hasNormalMembers says whether the nodes below the root are as in the normalized
// query.
func (m *Match) hasNormalMembers() bool {
	for i := range m.members[1:] {
		n := &m.members[1+i]
		if n.Op != n.group.Op() {
			return false
		}
		for j, input := range n.Inputs {
			if input != nil && input != n.group.Child(j).(memo.RelExpr).FirstExpr() {
				return false
			}
		}
	}
	return true
}

func (p *Plan) countNodes() (joins, others int) {
	if p.kind.isJoin() {
		joins++
	} else if p.kind != KindAny {
		others++
	}
	for _, input := range p.inputs {
		moreJoins, moreOthers := input.countNodes()
		joins, others = joins+moreJoins, others+moreOthers
	}
	return joins, others
}

// looksCheaper says whether the replacement should be offered to the search.
func (r *Replacement) looksCheaper() bool {
	return !r.m.isSelective || r.m.rootWork-r.plan.work() >= r.m.wanted
}

// work estimates how many rows the plan's own nodes handle.
func (p *Plan) work() (total float64) {
	if p = p.unsorted(); p.isCopy {
		return p.rowCount()
	}
	for _, input := range p.inputs {
		total += input.work() + input.rowCount()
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
	if p.node != nil {
		for i := range p.node.Filters {
			equality, ok := p.node.Filters[i].Condition.(*memo.EqExpr)
			if ok && !opt.IsConstValueOp(equality.Left) && !opt.IsConstValueOp(equality.Right) {
				return true
			}
		}
		return false
	}
	for _, e := range p.condition {
		if e.op == opt.EqOp && e.args[0].reads && e.args[1].reads {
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
	// The matched inputs are below the root, so they cannot have it below them.
	seen := make(map[memo.RelExpr]bool)
	r.m.root.eachSource(func(source memo.RelExpr) { seen[source] = true })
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
