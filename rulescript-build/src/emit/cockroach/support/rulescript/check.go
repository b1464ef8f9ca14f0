package rulescript

import (
	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
)

// Property is something that a proof assumed of a list of expressions.
type Property uint8

const (
	// Empty means that it has no expression.
	Empty Property = iota
	// NotEmpty means that it has at least one.
	NotEmpty
	// Single means that it has exactly one.
	Single
	// Bool means that it is one truth value.
	Bool
	// Num means that it is one exact number.
	Num
	// Substitutable means that equal values cannot be told apart, as 1.0 and
	// 1.00 can.
	Substitutable
	// Infallible means that none can fail, on any row.
	Infallible
)

// Require checks that the list has a property.
func (m *Match) Require(list Exprs, property Property) {
	if m.declined {
		return
	}
	switch property {
	case Empty:
		m.require(len(list) == 0)
	case NotEmpty:
		m.require(len(list) > 0)
	case Single:
		m.require(len(list) == 1)
	case Bool:
		m.require(len(list) == 1 && sameType(list[0].typ, boolType))
	case Num:
		m.require(len(list) == 1 && isNumber(list[0].typ))
	case Substitutable:
		for _, e := range list {
			m.require(isSubstitutable(e.typ))
		}
	case Infallible:
		for _, e := range list {
			m.require(!e.canFail)
		}
	}
}

// Same checks that the lists have the same expressions, in order.
func (m *Match) Same(first, second Exprs) {
	for i := 0; m.require(len(first) == len(second)) && i < len(first); i++ {
		m.require(same(first[i], second[i]))
	}
}

// SameTypes checks that the lists have the same length and types.
func (m *Match) SameTypes(first, second Exprs) {
	for i := 0; m.require(len(first) == len(second)) && i < len(first); i++ {
		m.require(sameType(first[i].typ, second[i].typ))
	}
}

// Deterministic checks that the plan yields the same rows each time it runs.
func (m *Match) Deterministic(p *Plan) {
	m.require(!m.declined && m.openAll(p) != nil)
}

// Key checks that no two rows have the same key, with NULLs taken as equal.
func (m *Match) Key(p *Plan, key Exprs) {
	m.require(!m.declined && m.isKey(p, key, false /* isLax */))
}

// Unique checks that no two rows have the same key, unless it has a NULL.
func (m *Match) Unique(p *Plan, key Exprs) {
	m.require(!m.declined && m.isKey(p, key, true /* isLax */))
}

// isKey looks only at the key's plain columns: if those are a key, all of it is.
func (m *Match) isKey(p *Plan, key Exprs, isLax bool) bool {
	var positions []int
	for i, column := range p.row {
		if key.find(column) >= 0 {
			positions = append(positions, i)
		}
	}
	if p.source != nil {
		var ids opt.ColList
		for _, i := range positions {
			ids = append(ids, p.ids[i])
		}
		dependencies := &p.source.Relational().FuncDeps
		return dependencies.ColsAreStrictKey(ids.ToSet()) || isLax && dependencies.ColsAreLaxKey(ids.ToSet())
	}
	switch {
	case p.kind == KindEmpty || p.kind == KindValues || p.kind == KindScalarAggregate:
		return true
	case p.kind == KindDistinct && len(positions) == len(p.row):
		return true
	case p.kind == KindAggregate:
		return len(m.Reading(p.row[:p.keys], key)) == p.keys
	case p.kind == KindLimit && p.bound <= 1:
		return true
	case p.kind.yieldsLeft() || p.kind == KindWindow:
		return m.isKey(p.inputs[0], key, isLax)
	case p.kind == KindProject:
		var below Exprs
		for _, i := range positions {
			below = append(below, p.definitions[i])
		}
		return m.isKey(p.inputs[0], below, isLax)
	}
	return false
}

// References checks that each foreign key of the child that has no NULL is some
// key of the parent. That takes a validated constraint on just these columns,
// and a parent that has all of its table's rows.
func (m *Match) References(child *Plan, foreignKey Exprs, parent *Plan, key Exprs) {
	if !m.require(len(foreignKey) == len(key) && len(key) > 0) {
		return
	}
	from, fromOrdinals := scanned(child, foreignKey)
	to, toOrdinals := scanned(parent, key)
	if !m.require(from != nil && to != nil && isWholeTable(m.md, &to.ScanPrivate)) {
		return
	}
	for e := parent.source.FirstExpr(); e != memo.RelExpr(to); e = e.Child(0).(memo.RelExpr).FirstExpr() {
		if !m.require(e.Op() == opt.ProjectOp) {
			return
		}
	}
	wanted := make(map[ordinalPair]bool)
	for i := range key {
		wanted[ordinalPair{fromOrdinals[i], toOrdinals[i]}] = true
	}
	for _, constraint := range foreignKeys(m.md, from.Table, to.Table) {
		isWanted := len(constraint) == len(wanted)
		for _, pair := range constraint {
			isWanted = isWanted && wanted[pair]
		}
		if isWanted {
			return
		}
	}
	m.require(false)
}

// ordinalPair is a column of a foreign key, and the column that it references.
type ordinalPair struct{ from, to int }

// scanned returns the one scan that all these columns come from, and their
// ordinals in its table. It follows the plan, since a rule may give a table's
// column id to a column that it computes.
func scanned(p *Plan, columns Exprs) (*memo.ScanExpr, []int) {
	var scan *memo.ScanExpr
	var ordinals []int
	for _, column := range columns {
		i := p.row.find(column)
		if i < 0 || p.source == nil {
			return nil, nil
		}
		found := scanOf(p.source, p.ids[i])
		if found == nil || scan != nil && found != scan {
			return nil, nil
		}
		scan, ordinals = found, append(ordinals, found.Table.ColumnOrdinal(p.ids[i]))
	}
	return scan, ordinals
}

func scanOf(e memo.RelExpr, id opt.ColumnID) *memo.ScanExpr {
	e = e.FirstExpr()
	if !hasColumn(e.Relational().OutputCols, id) {
		return nil
	}
	passes := opt.IsJoinOp(e)
	switch e.Op() {
	case opt.ScanOp:
		return e.(*memo.ScanExpr)
	case opt.SelectOp, opt.LimitOp, opt.OffsetOp, opt.WindowOp:
		passes = true
	case opt.ProjectOp:
		passes = hasColumn(e.(*memo.ProjectExpr).Passthrough, id)
	case opt.GroupByOp, opt.DistinctOnOp:
		passes = hasColumn(e.Private().(*memo.GroupingPrivate).GroupingCols, id)
	}
	for i, n := 0, e.ChildCount(); passes && i < n; i++ {
		if input, ok := e.Child(i).(memo.RelExpr); ok && hasColumn(input.Relational().OutputCols, id) {
			return scanOf(input, id)
		}
	}
	return nil
}

// Injective checks that each argument can be recovered from one of the results.
func (m *Match) Injective(arguments, results Exprs) {
	recovered := m.each(results, recoverable)
	for _, argument := range arguments {
		m.require(recovered.find(argument) >= 0)
	}
}

// recoverable strips the operators that map different values, NULL included, to
// different values.
func recoverable(e *Expr) *Expr {
	switch {
	case e.op == opt.NotOp, isWidening(e), e.op == opt.UnaryMinusOp && isInteger(e.typ):
		return recoverable(e.args[0])
	case e.op == opt.PlusOp || e.op == opt.MinusOp || e.op == opt.MultOp:
		for i, arg := range e.args {
			value, isConstant := e.args[1-i].integer()
			if isConstant && isInteger(e.typ) && isInteger(arg.typ) && (value != 0 || e.op != opt.MultOp) {
				return recoverable(arg)
			}
		}
	}
	return e
}

// NotYetGrouped checks that the plan does not have one row for each key already.
// The engine would remove such a grouping, and the rule add it again.
func (m *Match) NotYetGrouped(p *Plan, keys Exprs) {
	m.require(!m.declined && !m.isKey(p, keys, false /* isLax */))
}

// NotYetJoined checks that the plan holds no join of this kind with right.
func (m *Match) NotYetJoined(p *Plan, kind Kind, right *Plan) {
	if m.declined {
		return
	}
	wanted := m.tablesOf(right)
	p.eachSource(func(source memo.RelExpr) {
		eachRelation(source, func(e memo.RelExpr) {
			if e.Op() == operators[kind] {
				m.require(m.tablesOf(&Plan{source: e.Child(1).(memo.RelExpr)}) != wanted)
			}
		})
	})
}

// tablesOf sums up which tables a plan scans, so that a copy is recognized.
func (m *Match) tablesOf(p *Plan) (digest uint64) {
	p.eachSource(func(source memo.RelExpr) {
		eachRelation(source, func(e memo.RelExpr) {
			if scan, ok := e.(*memo.ScanExpr); ok {
				digest = 31*digest + uint64(m.md.Table(scan.Table).ID())
			}
		})
	})
	return digest
}

// eachLeaf visits the plans in which no step looked for an operator.
func (p *Plan) eachLeaf(visit func(*Plan)) {
	if p.kind == KindAny {
		visit(p)
	}
	for _, input := range p.inputs {
		input.eachLeaf(visit)
	}
}

func (p *Plan) eachSource(visit func(memo.RelExpr)) {
	p.eachLeaf(func(leaf *Plan) { visit(leaf.source) })
}

// eachRelation visits the normal form of each group in an expression, those in
// its subqueries too.
func eachRelation(e opt.Expr, visit func(memo.RelExpr)) {
	hasSubquery := true
	if rel, ok := e.(memo.RelExpr); ok {
		rel = rel.FirstExpr()
		visit(rel)
		e, hasSubquery = rel, rel.Relational().HasSubquery
	}
	for i, n := 0, e.ChildCount(); i < n; i++ {
		if _, isRelation := e.Child(i).(memo.RelExpr); isRelation || hasSubquery {
			eachRelation(e.Child(i), visit)
		}
	}
}
