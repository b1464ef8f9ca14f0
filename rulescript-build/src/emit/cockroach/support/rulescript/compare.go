package rulescript

import "github.com/cockroachdb/cockroach/pkg/sql/opt/memo"

// SamePlan checks that the plans yield the same rows, column for column. Each
// use of a table has ids of its own, so they are compared by structure.
func (m *Match) SamePlan(first, second *Plan) {
	if !m.require(len(first.row) == len(second.row)) {
		return
	}
	a, b := m.openAll(first), m.openAll(second)
	if !m.require(a != nil && b != nil) {
		return
	}
	pairs, ok := m.correspond(a, b, m.sameTable)
	for i, column := range first.row {
		m.require(ok && pairs[column] == second.row[i])
	}
	m.require(ok && pairs.sameOrder(m.orderOf(first), m.orderOf(second)))
}

// correspond pairs the columns of two plans that have the same structure, given
// a way to pair those of their leaves.
func (m *Match) correspond(a, b *Plan, leaves func(a, b *Plan) (pairing, bool)) (pairing, bool) {
	if a, b = a.unsorted(), b.unsorted(); a.kind != b.kind || a.keys != b.keys || len(a.inputs) != len(b.inputs) {
		return nil, false
	}
	if a.kind == KindAny {
		return leaves(a, b)
	}
	m.read(a)
	m.read(b)
	below, pairs := pairing{}, pairing{}
	for i := range a.inputs {
		input, ok := m.correspond(a.inputs[i], b.inputs[i], leaves)
		if !ok || a.rows != nil && !input.sameList(a.rows[i], b.rows[i]) {
			return nil, false
		}
		for column, twin := range input {
			below[column] = twin
		}
	}
	if len(a.row) != len(b.row) || !below.sameSet(a.condition, b.condition) || !below.sameSet(a.partition, b.partition) {
		return nil, false
	}
	if a.bound != b.bound || !below.sameOrder(a.ownOrder, b.ownOrder) {
		return nil, false
	}
	switch {
	case a.kind.yieldsLeft() || a.kind.isJoin():
		return below, true
	case a.kind == kindUser && !m.sameCall(a, b, below):
		return nil, false
	case a.kind == kindUser || a.kind == KindEmpty || a.kind.isSet():
		for i, column := range a.row {
			pairs[column] = b.row[i]
		}
		return pairs, true
	}
	positions, ok := below.pair(a.definitions, b.definitions)
	for i, position := range positions {
		pairs[a.row[i]] = b.row[position]
	}
	return pairs, ok
}

func (pairs pairing) sameList(a, b Exprs) bool {
	for i := 0; len(a) == len(b) && i < len(a); i++ {
		if !pairs.same(a[i], b[i]) {
			return false
		}
	}
	return len(a) == len(b)
}

// sameGroup pairs the columns of two uses of one memo group.
func sameGroup(a, b *Plan) (pairing, bool) {
	if a.source != b.source {
		return nil, false
	}
	pairs := pairing{}
	for i, id := range a.ids {
		pairs[a.row[i]] = scope{b.ids, b.row}.find(id)
	}
	return pairs, true
}

// sameTable pairs the columns that two scans of one table both have, or the
// columns of two equal lists of rows.
func (m *Match) sameTable(a, b *Plan) (pairing, bool) {
	pairs, other := pairing{}, scope{b.ids, b.row}
	switch x := a.source.FirstExpr().(type) {
	case *memo.ScanExpr:
		y, ok := b.source.FirstExpr().(*memo.ScanExpr)
		if !ok || m.md.Table(x.Table).ID() != m.md.Table(y.Table).ID() {
			return nil, false
		}
		for i, id := range a.ids {
			pairs[a.row[i]] = other.find(y.Table.ColumnID(x.Table.ColumnOrdinal(id)))
		}
	case *memo.ValuesExpr:
		y, ok := b.source.FirstExpr().(*memo.ValuesExpr)
		if !ok || len(x.Rows) != len(y.Rows) || len(x.Cols) != len(y.Cols) {
			return nil, false
		}
		for i := range x.Rows {
			if x.Rows[i] != y.Rows[i] {
				return nil, false
			}
		}
		for i, id := range a.ids {
			position, _ := x.Cols.Find(id)
			pairs[a.row[i]] = other.find(y.Cols[position])
		}
	}
	return pairs, true
}
