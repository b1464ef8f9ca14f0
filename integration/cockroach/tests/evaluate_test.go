package rulescript_test

import (
	"errors"
	"fmt"
	"math/big"
	"strings"

	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/rulescript"
)

// evaluator runs logical plans by nested loops. It shares no logic with the
// rules or with the engine.
type evaluator struct {
	db   *database
	md   *opt.Metadata
	ties *ties
	// settled has the rows of the uncorrelated plans that break no tie.
	settled map[memo.RelExpr][]row
}

type row map[opt.ColumnID]value

// unsupported is what the evaluator cannot run, and failure what a query would
// report at run time. Both unwind as panics.
type (
	unsupported struct{ error }
	failure     struct{ error }
)

func (r row) get(id opt.ColumnID) value {
	v, ok := r[id]
	if !ok {
		panic(failure{fmt.Errorf("column %d is not in scope", id)})
	}
	return v
}

func (r row) with(other row) row {
	both := make(row, len(r)+len(other))
	for _, part := range []row{r, other} {
		for id, v := range part {
			both[id] = v
		}
	}
	return both
}

func (r row) renamed(from, to opt.ColList) row {
	result := make(row, len(to))
	for i, id := range to {
		result[id] = r.get(from[i])
	}
	return result
}

// key is the same for rows that group together.
func (r row) key(ids opt.ColList) (key string) {
	for _, id := range ids {
		key += r.get(id).key() + ","
	}
	return key
}

func outputs(plan memo.RelExpr) opt.ColList {
	return rulescript.ColumnList(plan.Relational().OutputCols)
}

func (e evaluator) input(plan opt.Expr, i int, outer row) []row {
	return e.rows(plan.Child(i).(memo.RelExpr).FirstExpr(), outer)
}

func (e evaluator) rows(plan memo.RelExpr, outer row) []row {
	result, ok := e.settled[plan]
	if !ok {
		choices := e.ties.next
		if result = e.compute(plan, outer); outer == nil && choices == e.ties.next {
			e.settled[plan] = result
		}
	}
	return result
}

func (e evaluator) count(bound opt.ScalarExpr, outer row) int {
	n := e.scalar(bound, outer).number
	if n == nil || n.Sign() < 0 {
		panic(failure{errors.New("a bound is no natural number")})
	}
	return int(n.Num().Int64())
}

func (e evaluator) compute(plan memo.RelExpr, outer row) (result []row) {
	switch t := plan.(type) {
	case *memo.ScanExpr:
		if t.Constraint != nil || t.HardLimit != 0 {
			break
		}
		for i, values := range e.db.tables[tableName(e.md, t.Table)] {
			r := row{}
			for _, id := range outputs(t) {
				// Hidden columns, such as rowid, come last.
				r[id] = integer(i)
				if ordinal := t.Table.ColumnOrdinal(id); ordinal < len(values) {
					r[id] = values[ordinal]
				}
			}
			result = append(result, r)
		}
		return result
	case *memo.ValuesExpr:
		for _, tuple := range t.Rows {
			r := row{}
			for i, id := range t.Cols {
				r[id] = e.scalar(tuple.(*memo.TupleExpr).Elems[i], outer)
			}
			result = append(result, r)
		}
		return result
	case *memo.SelectExpr:
		for _, r := range e.input(t, 0, outer) {
			if e.passes(t.Filters, outer.with(r)) {
				result = append(result, r)
			}
		}
		return result
	case *memo.ProjectExpr:
		kept := rulescript.ColumnList(t.Passthrough)
		for _, r := range e.input(t, 0, outer) {
			projected := r.renamed(kept, kept)
			for i := range t.Projections {
				projected[t.Projections[i].Col] = e.scalar(t.Projections[i].Element, outer.with(r))
			}
			result = append(result, projected)
		}
		return result
	case *memo.LimitExpr:
		result, _ = e.ties.cut(peers(e.input(t, 0, outer), t.Ordering.ToOrdering()), e.count(t.Limit, outer))
		return result
	case *memo.OffsetExpr:
		_, result = e.ties.cut(peers(e.input(t, 0, outer), t.Ordering.ToOrdering()), e.count(t.Offset, outer))
		return result
	case *memo.WindowExpr:
		return e.window(t, outer)
	case *memo.Max1RowExpr:
		if result = e.input(t, 0, outer); len(result) > 1 {
			panic(failure{errors.New("a subquery has more than one row")})
		}
		return result
	case *memo.OrdinalityExpr:
		for i, r := range sorted(e.input(t, 0, outer), t.Ordering.ToOrdering()) {
			result = append(result, r.with(row{t.ColID: integer(i + 1)}))
		}
		return result
	}
	switch {
	case opt.IsJoinOp(plan):
		return e.join(plan, outer)
	case opt.IsSetOp(plan):
		return e.setOperation(plan, outer)
	case opt.IsGroupingOp(plan):
		return e.group(plan, outer)
	}
	panic(unsupported{fmt.Errorf("cannot evaluate %s", plan.Op())})
}

func (e evaluator) passes(filters memo.FiltersExpr, r row) bool {
	for i := range filters {
		if e.scalar(filters[i].Condition, r) != truth(true) {
			return false
		}
	}
	return true
}

// window knows the calls whose values do not depend on how ties are broken.
func (e evaluator) window(plan *memo.WindowExpr, outer row) (result []row) {
	ids := rulescript.ColumnList(plan.Partition)
	for _, part := range partition(e.input(plan, 0, outer), func(r row) string { return r.key(ids) }) {
		all, start := sorted(part, plan.Ordering.ToOrdering()), 0
		for classes, class := range peers(part, plan.Ordering.ToOrdering()) {
			values := row{}
			for _, item := range plan.Windows {
				switch op := item.Function.Op(); {
				case op == opt.RankOp, op == opt.RowNumberOp && len(class) == 1:
					values[item.Col] = integer(start + 1)
				case op == opt.DenseRankOp:
					values[item.Col] = integer(classes + 1)
				case opt.IsAggregateOp(item.Function) || op == opt.AggFilterOp:
					values[item.Col] = e.aggregate(item.Function, frame(item.Frame, all, start, start+len(class)))
				default:
					panic(unsupported{fmt.Errorf("cannot evaluate %s", op)})
				}
			}
			for _, r := range class {
				result = append(result, r.with(values))
			}
			start += len(class)
		}
	}
	return result
}

// frame returns what the peers from start to end see of their partition.
func frame(f memo.WindowFrame, all []row, start, end int) []row {
	isPlain := f == memo.WindowFrame{Mode: f.Mode, StartBoundType: f.StartBoundType, EndBoundType: f.EndBoundType}
	isUnbounded := f.StartBoundType == allRows.StartBoundType && f.EndBoundType == allRows.EndBoundType
	if !isPlain || f.HasOffset() || f.Mode == allRows.Mode && !isUnbounded && end-start > 1 {
		panic(unsupported{fmt.Errorf("cannot evaluate the frame %v", f)})
	}
	if f.StartBoundType == allRows.StartBoundType {
		start = 0
	}
	if f.EndBoundType == allRows.EndBoundType {
		end = len(all)
	}
	return all[start:end]
}

func (e evaluator) join(plan memo.RelExpr, outer row) (result []row) {
	kind := strings.Split(plan.Op().String(), "-")[0]
	padding := func(i int) row {
		nulls := row{}
		for _, id := range outputs(plan.Child(i).(memo.RelExpr)) {
			nulls[id] = null
		}
		return nulls
	}
	var right []row
	if !opt.IsJoinApplyOp(plan) {
		right = e.input(plan, 1, outer)
	}
	matched := map[int]bool{}
	for _, l := range e.input(plan, 0, outer) {
		if opt.IsJoinApplyOp(plan) {
			right = e.input(plan, 1, outer.with(l))
		}
		var pairs []row
		for i, r := range right {
			if pair := l.with(r); e.passes(*plan.Child(2).(*memo.FiltersExpr), outer.with(pair)) {
				pairs, matched[i] = append(pairs, pair), true
			}
		}
		switch {
		case kind == "semi" || kind == "anti":
			if (len(pairs) > 0) == (kind == "semi") {
				result = append(result, l)
			}
		case len(pairs) == 0 && (kind == "left" || kind == "full"):
			result = append(result, l.with(padding(1)))
		default:
			result = append(result, pairs...)
		}
	}
	for i, r := range right {
		if !matched[i] && (kind == "right" || kind == "full") {
			result = append(result, r.with(padding(0)))
		}
	}
	return result
}

func (e evaluator) setOperation(plan memo.RelExpr, outer row) (result []row) {
	private, name := plan.Private().(*memo.SetPrivate), plan.Op().String()
	isUnion, keepsRepeats := strings.HasPrefix(name, "union"), strings.HasSuffix(name, "all")
	var candidates []row
	for _, r := range e.input(plan, 0, outer) {
		candidates = append(candidates, r.renamed(private.LeftCols, private.OutCols))
	}
	others, seen := map[string]int{}, map[string]bool{}
	for _, r := range e.input(plan, 1, outer) {
		if others[r.key(private.RightCols)]++; isUnion {
			candidates = append(candidates, r.renamed(private.RightCols, private.OutCols))
		}
	}
	for _, r := range candidates {
		key := r.key(private.OutCols)
		if !keepsRepeats && seen[key] {
			continue
		}
		if isUnion || (others[key] > 0) == strings.HasPrefix(name, "intersect") {
			result = append(result, r)
		}
		seen[key] = true
		others[key]--
	}
	return result
}

func (e evaluator) group(plan memo.RelExpr, outer row) (result []row) {
	private := plan.Private().(*memo.GroupingPrivate)
	ids := rulescript.ColumnList(private.GroupingCols)
	input := sorted(e.input(plan, 0, outer), private.Ordering.ToOrdering())
	groups := partition(input, func(r row) string { return r.key(ids) })
	if plan.Op() == opt.ScalarGroupByOp {
		groups = [][]row{input}
	}
	for _, group := range groups {
		r := row{}
		if len(ids) > 0 {
			r = group[0].renamed(ids, ids)
		}
		for _, item := range *plan.Child(1).(*memo.AggregationsExpr) {
			r[item.Col] = e.aggregate(item.Agg, group)
		}
		result = append(result, r)
	}
	return result
}

// aggregate takes DISTINCT and FILTER to be either inside the call or around it.
func (e evaluator) aggregate(call opt.Expr, group []row) value {
	op, isDistinct := opt.UnknownOp, false
	for ; call.Op() != opt.VariableOp; call = call.Child(0) {
		switch call.Op() {
		case opt.AggDistinctOp:
			isDistinct = true
		case opt.AggFilterOp:
			var kept []row
			for _, r := range group {
				if e.scalar(call.Child(1), r) == truth(true) {
					kept = append(kept, r)
				}
			}
			group = kept
		case opt.CountRowsOp:
			return integer(len(group))
		default:
			op = call.Op()
		}
	}
	result, count, seen := null, 0, map[string]bool{}
	for _, r := range group {
		v := e.scalar(call, r)
		if op == opt.FirstAggOp {
			return v
		}
		if v == null || isDistinct && seen[v.key()] {
			continue
		}
		switch seen[v.key()], count = true, count+1; {
		case result == null, op == opt.MinOp && v.compare(result) < 0, op == opt.MaxOp && v.compare(result) > 0:
			result = v
		case op == opt.SumOp || op == opt.SumIntOp || op == opt.AvgOp:
			result = number(new(big.Rat).Add(result.number, v.number))
		}
	}
	switch op {
	case opt.CountOp:
		return integer(count)
	case opt.AvgOp:
		return binary(opt.DivOp, result, integer(count))
	case opt.SumOp, opt.SumIntOp, opt.MinOp, opt.MaxOp, opt.FirstAggOp, opt.ConstAggOp, opt.ConstNotNullAggOp, opt.AnyNotNullAggOp:
		return result
	}
	panic(unsupported{fmt.Errorf("cannot evaluate %s", op)})
}
