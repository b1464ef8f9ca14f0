package rulescript

import (
	"sync/atomic"

	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
)

// Replacement is a rule's result, ready to be constructed.
type Replacement struct {
	m    *Match
	plan *Plan
	// row has the expression over the plan's columns for each column of the root.
	row Exprs

	// later counts the generated rules that fired since construction began.
	later int
	// isIdle is set while a node just like the root is being constructed.
	isIdle bool
}

// Finish returns the plan with the root's columns. The row says which of the
// plan's columns replaces each of matched. It declines if nothing would change.
func (m *Match) Finish(p *Plan, row, matched Exprs) *Replacement {
	if !m.ready() || !m.require(len(row) == len(matched)) {
		return nil
	}
	r := &Replacement{m: m, plan: p.unsorted()}
	positions := m.index(matched)
	r.row = m.each(m.root.row, func(column *Expr) *Expr {
		if i := positions.find(column); m.require(i >= 0) {
			return row[i]
		}
		return nil
	})
	m.require(!m.declined && !m.isRoot(p))

	// The engine does not order columns, so a projection that only reorders them
	// is none. Construction adds one if columns are to be dropped or renamed.
	for !m.declined && r.plan.kind == KindProject && r.plan.source == nil && r.plan.definitions.areColumns() {
		projected := m.index(r.plan.row)
		r.row = m.each(r.row, func(e *Expr) *Expr { return m.substitute(e, &projected, r.plan.definitions) })
		r.plan = r.plan.inputs[0].unsorted()
		m.require(!m.isRoot(r.plan))
	}
	for i := 0; i < len(r.row) && !m.declined; i++ {
		r.row[i] = m.convert(r.row[i], m.root.row[i].typ)
	}

	m.require(!m.declined && r.looksCheaper())

	// A plan that writes, locks or draws random numbers must run as it would have.
	m.root.eachSource(func(source memo.RelExpr) { m.require(!m.declined && !hasEffects(source)) })
	if m.declined {
		return nil
	}
	if r.chooseCopies(); !m.require(!m.declined && r.looksCheaper()) {
		return nil
	}
	return r
}

func (m *Match) isRoot(p *Plan) bool {
	_, ok := m.correspond(m.root, p, sameGroup)
	return ok
}

func (list Exprs) areColumns() bool {
	for _, e := range list {
		if !e.isColumn() {
			return false
		}
	}
	return true
}

// chooseCopies decides which of the matched inputs need new column ids. An id
// names one column in the whole query, so that is each use of an input but the
// first, and an input that has an id which the result computes in another way.
func (r *Replacement) chooseCopies() {
	m := r.m
	var leaves []*Plan
	copyLeaf := func(leaf *Plan) {
		leaf.isCopy = true
		m.require(m.md.NumColumns() < maxColumns && m.openAll(leaf) != nil)
	}
	r.plan.eachLeaf(func(leaf *Plan) {
		for _, earlier := range leaves {
			m.require(earlier != leaf)
			if earlier.source == leaf.source {
				copyLeaf(leaf)
			}
		}
		leaves = append(leaves, leaf)
	})
	for changed := true; changed && !m.declined; {
		changed = false
		for i, id := range m.root.ids {
			if r.plan.keptID(r.row[i]) == id {
				continue
			}
			for _, leaf := range leaves {
				if !leaf.isCopy && hasColumn(leaf.source.Relational().OutputCols, id) {
					copyLeaf(leaf)
					changed = true
				}
			}
		}
	}
}

// keptID returns the id that a column has from an input of the rule which is
// used as it stands, or else 0.
func (p *Plan) keptID(column *Expr) opt.ColumnID {
	p = p.unsorted()
	i := p.row.find(column)
	switch {
	case i < 0 || p.isCopy || p.kind.isUnion():
		return 0
	case p.source != nil:
		return p.ids[i]
	case p.kind.isSet():
		return p.inputs[0].keptID(column)
	case p.definitions != nil:
		column = p.definitions[i]
	}
	for _, input := range p.inputs {
		if input.row.find(column) >= 0 {
			return input.keptID(column)
		}
	}
	return 0
}

// These limits end a cycle that the emitter did not foresee: rules that undo each
// other or one of the engine's, or a rule that matches its own result. A query
// that reaches one is planned correctly, with fewer rewrites.
const (
	// maxNested bounds the firings that constructing one result sets off.
	maxNested = 64
	// maxFirings bounds the firings in one query.
	maxFirings = 512
	// maxColumns stops the copying of inputs, which can double a plan each time.
	maxColumns = 5000
)

// AllowsAnother counts a later firing of a generated rule, if one may fire.
func (r *Replacement) AllowsAnother() bool {
	r.later++
	if r.m == nil && r.later >= maxFirings || r.m != nil && r.later > maxNested {
		atomic.AddInt64(&cutOffs, 1)
		return false
	}
	return r.m == nil || !r.isIdle
}

var cutOffs int64

// CutOffs counts the firings that those limits have refused, in this process.
func CutOffs() int64 { return atomic.LoadInt64(&cutOffs) }

// release gives the match's memory back, once the result is no longer needed.
func (r *Replacement) release() {
	matches.Put(r.m)
	r.m, r.plan, r.row = nil, nil, nil
}

// Construct builds and normalizes the replacement, which uses it up.
func (r *Replacement) Construct() memo.RelExpr {
	defer r.release()
	n, root := r.top(), r.m.root.node
	// Normalizing the inputs may have undone the rule.
	r.isIdle = n.Op == root.Op && n.Inputs == root.Inputs
	if n.Op == opt.ProjectOp && len(n.Projections) == 0 && n.Passthrough.Equals(n.Inputs[0].Relational().OutputCols) {
		return n.Inputs[0]
	}
	return r.m.constructNode(&n)
}

// top constructs all but the top node, which has exactly the root's columns.
func (r *Replacement) top() Node {
	m := r.m
	for i, e := range r.row {
		if e.isColumn() && e.wish == 0 {
			e.wish = m.root.ids[i]
		}
	}
	var input memo.RelExpr
	if r.plan.source != nil || r.plan.kind == kindUser {
		input = m.construct(r.plan)
	} else {
		n := m.assemble(r.plan)
		isExact := n.outputs().Equals(m.root.ids.ToSet())
		for i, e := range r.row {
			isExact = isExact && e.isColumn() && e.id == m.root.ids[i]
		}
		if isExact {
			return n
		}
		r.isIdle = n.Op == m.root.node.Op && n.Inputs == m.root.node.Inputs
		input = m.constructNode(&n)
		r.plan.constructed = input
	}
	n := Node{Op: opt.ProjectOp, Inputs: [2]memo.RelExpr{input}}
	var kept opt.ColList
	for i, e := range r.row {
		if id := m.root.ids[i]; e.isColumn() && e.id == id {
			kept = append(kept, id)
		} else {
			n.Projections = append(n.Projections, projectionsItem(m.f, m.constructScalar(e), id))
		}
	}
	n.Passthrough = kept.ToSet()
	return n
}
