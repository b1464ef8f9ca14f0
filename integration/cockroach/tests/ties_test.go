package rulescript_test

import (
	"errors"
	"fmt"
	"reflect"
	"sort"
	"strings"

	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
)

// A plan that cuts through tied rows has several possible results. A rewrite is
// right if each result of the new plan is a result of the old one.

const (
	// sampledResults is how many results of the new plan are looked for.
	sampledResults = 4
	// searchedResults is how many results of the old plan they are looked for in.
	searchedResults = 400
)

// ties counts through the ways to break ties, like an odometer.
type ties struct {
	digits []struct{ value, options int }
	next   int
}

func (t *ties) choose(options int) int {
	if options == 1 {
		return 0
	}
	if t.next == len(t.digits) {
		t.digits = append(t.digits, struct{ value, options int }{0, options})
	}
	t.next++
	return t.digits[t.next-1].value
}

// advance is false once every way has been tried.
func (t *ties) advance() bool {
	for t.next = 0; len(t.digits) > 0; t.digits = t.digits[:len(t.digits)-1] {
		if last := &t.digits[len(t.digits)-1]; last.value+1 < last.options {
			last.value++
			return true
		}
	}
	return false
}

// cut returns the first n rows, and the others.
func (t *ties) cut(classes [][]row, n int) (head, tail []row) {
	for _, class := range classes {
		left := len(class)
		for _, copies := range partition(class, func(r row) string { return fmt.Sprint(r) }) {
			left -= len(copies)
			most := smaller(n, len(copies))
			least := smaller(most, n-smaller(n, left))
			taken := most - t.choose(most-least+1)
			head, tail, n = append(head, copies[:taken]...), append(tail, copies[taken:]...), n-taken
		}
	}
	return head, tail
}

func smaller(a, b int) int {
	if a < b {
		return a
	}
	return b
}

// partition groups the rows, in the order in which their keys first appear.
func partition(rows []row, keyOf func(row) string) (groups [][]row) {
	positions := map[string]int{}
	for _, r := range rows {
		key := keyOf(r)
		if _, ok := positions[key]; !ok {
			positions[key], groups = len(groups), append(groups, nil)
		}
		groups[positions[key]] = append(groups[positions[key]], r)
	}
	return groups
}

func sorted(rows []row, ordering opt.Ordering) []row {
	rows = append([]row(nil), rows...)
	sort.SliceStable(rows, func(i, j int) bool {
		for _, column := range ordering {
			if order := rows[i].get(column.ID()).compare(rows[j].get(column.ID())); order != 0 {
				return (order < 0) != column.Descending()
			}
		}
		return false
	})
	return rows
}

// peers sorts the rows into classes that tie.
func peers(rows []row, ordering opt.Ordering) [][]row {
	var ids opt.ColList
	for _, column := range ordering {
		ids = append(ids, column.ID())
	}
	return partition(sorted(rows, ordering), func(r row) string { return r.key(ids) })
}

// view is a plan with the columns and the order that are asked of it.
type view struct {
	md       *opt.Metadata
	plan     memo.RelExpr
	columns  opt.ColList
	ordering opt.Ordering
}

// result has the rows as text, in classes whose order is defined. Each class is
// sorted.
type result [][]string

func (r result) rowCount() (count int) {
	for _, class := range r {
		count += len(class)
	}
	return count
}

// allows says whether the other's rows come in an order that this result allows,
// with their ties broken one way and then the opposite way.
func (r result) allows(other result) bool {
	var forward, backward []string
	for _, class := range other {
		for i := range class {
			forward, backward = append(forward, class[i]), append(backward, class[len(class)-1-i])
		}
	}
	if len(forward) != r.rowCount() {
		return false
	}
	for _, lines := range [][]string{forward, backward} {
		for _, class := range r {
			if sort.Strings(lines[:len(class)]); !reflect.DeepEqual(lines[:len(class)], class) {
				return false
			}
			lines = lines[len(class):]
		}
	}
	return true
}

// eachResult visits possible results until told to stop.
func (db *database) eachResult(v view, goOn func(result) bool) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case unsupported:
			err = r
		case failure:
			err = r
		default:
			panic(r)
		}
	}()
	e := evaluator{db: db, md: v.md, ties: &ties{}, settled: map[memo.RelExpr][]row{}}
	for {
		var found result
		for _, class := range peers(e.rows(v.plan, nil), v.ordering) {
			var lines []string
			for _, r := range class {
				var texts []string
				for _, id := range v.columns {
					texts = append(texts, r.get(id).String())
				}
				lines = append(lines, "("+strings.Join(texts, ", ")+")")
			}
			sort.Strings(lines)
			found = append(found, lines)
		}
		if !goOn(found) || !e.ties.advance() {
			return nil
		}
	}
}

// errUndecided says that the old plan fails or cannot be evaluated, or that it has
// too many results to search.
var errUndecided = errors.New("undecided")

// refines checks that results of the new plan are results of the old one, and
// returns the first.
func (db *database) refines(after, before view) (result, error) {
	var wanted []result
	failed := db.eachResult(after, func(r result) bool {
		wanted = append(wanted, r)
		return len(wanted) < sampledResults
	})
	var first result
	searched := 0
	err := db.eachResult(before, func(r result) bool {
		if searched++; searched == 1 {
			first = r
		}
		var missing []result
		for _, other := range wanted {
			if !r.allows(other) {
				missing = append(missing, other)
			}
		}
		wanted = missing
		return (len(wanted) > 0 || failed != nil) && searched < searchedResults
	})
	switch {
	case err != nil || searched == searchedResults:
		return nil, errUndecided
	case failed != nil:
		return nil, failed
	case len(wanted) > 0:
		return nil, fmt.Errorf("the rows %v became %v", first, wanted[0])
	}
	return first, nil
}
