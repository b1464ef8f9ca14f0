package rulescript_test

import (
	"fmt"
	"reflect"
	"runtime/debug"
	"sort"
	"strings"
	"testing"

	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/rulescript"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/testutils/testcat"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/xform"
)

const prefix = "RuleScript"

type builder func(o *xform.Optimizer, setUp func()) error

// database is a test catalog with rows in its tables.
type database struct {
	catalog *testcat.Catalog
	tables  map[string][][]value
}

// openDatabase makes the tables that the cases share.
func openDatabase(t *testing.T) *database {
	db := &database{catalog: testcat.New(), tables: map[string][][]value{}}
	runFile(t, "testdata/schema", func(d *testCase) string {
		if d.Cmd == "rows" {
			table := argument(d, "table")[0]
			for _, line := range strings.Split(d.Input, "\n") {
				var values []value
				for _, text := range strings.Split(line, ",") {
					values = append(values, parseValue(strings.TrimSpace(text)))
				}
				db.tables[table] = append(db.tables[table], values)
			}
		} else if _, err := db.catalog.ExecuteDDL(d.Input); err != nil {
			d.Fatalf(t, "%v", err)
		}
		return ""
	})
	return db
}

func argument(d *testCase, key string) []string {
	for _, arg := range d.CmdArgs {
		if arg.Key == key {
			return arg.Vals
		}
	}
	return nil
}

// query is a statement, with the rules that may run on it.
type query struct {
	sql      string
	explores bool
	disabled []string
}

// planned is an optimized query.
type planned struct {
	o xform.Optimizer
	// fired has the generated rules that were applied.
	fired map[string]bool
	// alternatives has what the generated rules added to the memo's groups.
	alternatives []alternative
}

type alternative struct {
	rule   string
	member memo.RelExpr
}

func (db *database) plan(q query, withRules bool) (p *planned, err error) {
	rulescript.SetEnabled(withRules)
	defer func() {
		rulescript.SetEnabled(true)
		if r := recover(); r != nil {
			err = fmt.Errorf("panic: %v\n%s", r, debug.Stack())
		}
	}()
	build, err := newBuilder(db.catalog, q.sql)
	if err != nil {
		return nil, err
	}
	p = &planned{fired: map[string]bool{}}
	err = build(&p.o, func() {
		p.o.NotifyOnMatchedRule(func(rule opt.RuleName) bool {
			for _, name := range q.disabled {
				if name == rule.String() {
					return false
				}
			}
			return q.explores || rule.IsNormalize()
		})
		p.o.NotifyOnAppliedRule(func(rule opt.RuleName, _, target opt.Expr) {
			if name := rule.String(); strings.HasPrefix(name, prefix) {
				p.fired[name] = true
				if member, ok := target.(memo.RelExpr); ok && rule.IsExplore() {
					p.alternatives = append(p.alternatives, alternative{name, member})
				}
			}
		})
	})
	if err == nil {
		_, err = p.o.Optimize()
	}
	return p, err
}

func (p *planned) root() memo.RelExpr { return opt.Expr(p.o.Memo().RootExpr()).(memo.RelExpr) }

// columns lists the names and types of the result.
func (p *planned) columns() (columns []string) {
	for _, column := range p.o.Memo().RootProps().Presentation {
		columns = append(columns, fmt.Sprintf("%s %s", column.Alias, p.o.Memo().Metadata().ColumnMeta(column.ID).Type))
	}
	return columns
}

func (p *planned) firedRules() (names []string) {
	for name := range p.fired {
		names = append(names, name)
	}
	sort.Strings(names)
	return names
}

func (db *database) result(p *planned) ([]string, error) {
	var ids opt.ColList
	for _, column := range p.o.Memo().RootProps().Presentation {
		ids = append(ids, column.ID)
	}
	return evaluator{db, p.o.Memo().Metadata()}.run(p.root().FirstExpr(), ids)
}

// comparison is a query planned without the generated rules and with them.
type comparison struct {
	after *planned
	// evaluated says that both plans were run. The evaluator knows no random
	// numbers, for one.
	evaluated bool
	// checked has the exploring rules for which an alternative was run too.
	checked map[string]bool
}

// compare checks that the rules change neither the columns nor the rows, and
// that each alternative has the rows of its group.
func (db *database) compare(q query) (c comparison, err error) {
	before, err := db.plan(q, false /* withRules */)
	if err != nil {
		return c, stockError{err}
	}
	if c.after, err = db.plan(q, true /* withRules */); err != nil {
		return c, err
	}
	if want, got := before.columns(), c.after.columns(); !reflect.DeepEqual(want, got) {
		return c, fmt.Errorf("the columns were %v and are %v", want, got)
	}
	if err := checkColumnIDs(c.after.root().FirstExpr()); err != nil && checkColumnIDs(before.root().FirstExpr()) == nil {
		return c, err
	}
	if db.tables == nil {
		return c, nil
	}
	want, err := db.result(before)
	if err != nil {
		return c, nil
	}
	got, err := db.result(c.after)
	if err != nil || !reflect.DeepEqual(want, got) {
		return c, fmt.Errorf("after %v, the rows %v became %v (%v)", c.after.firedRules(), want, got, err)
	}
	c.evaluated, c.checked = true, map[string]bool{}
	e := evaluator{db, c.after.o.Memo().Metadata()}
	for _, a := range c.after.alternatives {
		ids := rulescript.ColumnList(a.member.Relational().OutputCols)
		want, err := e.run(a.member.FirstExpr(), ids)
		if err != nil {
			continue
		}
		got, err := e.run(a.member, ids)
		if _, ok := err.(unsupported); ok {
			continue
		}
		if err == nil {
			err = checkColumnIDs(a.member)
		}
		if err != nil || !reflect.DeepEqual(want, got) {
			return c, fmt.Errorf("%s offered %v for %v (%v)", a.rule, got, want, err)
		}
		c.checked[a.rule] = true
	}
	return c, nil
}

// stockError says that the query does not plan even without the rules.
type stockError struct{ error }

// checkColumnIDs makes sure that an id names one column: no two inputs of a
// node share one, and no node computes one that its input has.
func checkColumnIDs(e memo.RelExpr) error {
	var below opt.ColSet
	for i, n := 0, e.ChildCount(); i < n; i++ {
		if input, ok := e.Child(i).(memo.RelExpr); ok {
			if below.Intersects(input.Relational().OutputCols) {
				return fmt.Errorf("the inputs of %s share a column", e.Op())
			}
			below = below.Union(input.Relational().OutputCols)
			if err := checkColumnIDs(input.FirstExpr()); err != nil {
				return err
			}
		}
	}
	var computed opt.ColList
	if project, ok := e.(*memo.ProjectExpr); ok {
		for i := range project.Projections {
			computed = append(computed, project.Projections[i].Col)
		}
	} else if e.Op() == opt.UnionAllOp || e.Op() == opt.UnionOp {
		computed = e.Private().(*memo.SetPrivate).OutCols
	}
	if below.Intersects(computed.ToSet()) {
		return fmt.Errorf("%s computes a column that its input has", e.Op())
	}
	return nil
}
