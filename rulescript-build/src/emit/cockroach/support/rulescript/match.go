// Package rulescript implements the steps that RuleScript's generated rules are
// made of. The rules themselves are in rules.go.
//
// A rule runs in two phases, as Optgen requires. Run reads the matched
// expressions into plans and expressions of this package, checks what the proof
// assumed, and describes the result. It leaves the memo alone, and any step may
// decline. The Replacement that it returns is then constructed, which cannot
// fail.
//
// Only api.go depends on the generation of the optimizer's API.
package rulescript

import (
	"sync"
	"sync/atomic"

	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
)

// RuleName is what a rule is called in its source file, and in the optimizer.
type RuleName struct{ Source, Optgen string }

// Match is one attempt to apply a rule. Once a step declines, the later ones do
// nothing, so that a rule can be a straight line of calls.
type Match struct {
	f        Factory
	md       *opt.Metadata
	root     *Plan
	members  []Node
	declined bool
	numbered bool
	// result is 0 for a normalization rule.
	result Result
	stamp  int32

	// isSelective says that an alternative must save the wanted number of rows, of
	// those that the tested nodes handle.
	isSelective      bool
	wanted, rootWork float64

	// Nearly every attempt declines, so its memory comes from here and is reused.
	exprs   []Expr
	lists   Exprs
	plans   []Plan
	nodes   []Node
	columns opt.ColList
}

var matches = sync.Pool{New: func() interface{} { return new(Match) }}

var disabled int32

// SetEnabled turns all the generated rules on or off, for the whole process.
func SetEnabled(enabled bool) {
	var value int32
	if !enabled {
		value = 1
	}
	atomic.StoreInt32(&disabled, value)
}

func isEnabled() bool { return atomic.LoadInt32(&disabled) == 0 }

// Run tries a normalization rule on nodes[0], and returns nil if it declines.
func Run(f Factory, rule func(*Match) *Replacement, nodes []Node) *Replacement {
	return run(f, rule, nodes, 0 /* result */)
}

// Explore is like Run, and also declines a result that is not worth costing. The
// other nodes are the members that exploration chose from the groups below.
func Explore(f Factory, rule func(*Match) *Replacement, nodes []Node, result Result) *Replacement {
	return run(f, rule, nodes, result)
}

func run(f Factory, rule func(*Match) *Replacement, nodes []Node, result Result) *Replacement {
	if !isEnabled() {
		return nil
	}
	m := matches.Get().(*Match)
	*m = Match{
		f:       f,
		result:  result,
		md:      f.Metadata(),
		members: append(m.members[:0], nodes...),
		exprs:   m.exprs[:0],
		lists:   m.lists[:0],
		plans:   m.plans[:0],
		nodes:   m.nodes[:0],
		columns: m.columns[:0],
	}
	m.root = m.newPlan(Plan{node: &m.members[0]})
	if replacement := rule(m); replacement != nil {
		return replacement
	}
	matches.Put(m)
	return nil
}

// require declines unless ok, and says whether the match is still alive.
func (m *Match) require(ok bool) bool {
	if !ok {
		m.declined = true
	}
	return !m.declined
}

// The allocators start a new block when one is full, since what is in the old
// block is pointed to.

func (m *Match) newExpr() *Expr {
	if len(m.exprs) == cap(m.exprs) {
		m.exprs = make([]Expr, 0, 2*cap(m.exprs)+32)
	}
	m.exprs = append(m.exprs, Expr{})
	return &m.exprs[len(m.exprs)-1]
}

func (m *Match) newPlan(p Plan) *Plan {
	if len(m.plans) == cap(m.plans) {
		m.plans = make([]Plan, 0, 2*cap(m.plans)+6)
	}
	m.plans = append(m.plans, p)
	return &m.plans[len(m.plans)-1]
}

func (m *Match) newNode(e memo.RelExpr) *Node {
	if len(m.nodes) == cap(m.nodes) {
		m.nodes = make([]Node, 0, 2*cap(m.nodes)+2)
	}
	m.nodes = append(m.nodes, nodeOf(e))
	return &m.nodes[len(m.nodes)-1]
}

// newList returns an empty list with room for n expressions.
func (m *Match) newList(n int) Exprs {
	if len(m.lists)+n > cap(m.lists) {
		m.lists = make(Exprs, 0, 2*cap(m.lists)+n+128)
	}
	start := len(m.lists)
	m.lists = m.lists[:start+n]
	return m.lists[start : start : start+n]
}

// newIDs returns an empty list with room for n column ids.
func (m *Match) newIDs(n int) opt.ColList {
	if len(m.columns)+n > cap(m.columns) {
		m.columns = make(opt.ColList, 0, 2*cap(m.columns)+n+64)
	}
	start := len(m.columns)
	m.columns = m.columns[:start+n]
	return m.columns[start : start : start+n]
}

func (m *Match) listOf(items ...*Expr) Exprs {
	return append(m.newList(len(items)), items...)
}

func (m *Match) idsOf(set opt.ColSet) opt.ColList {
	return appendColumns(m.newIDs(set.Len()), set)
}
