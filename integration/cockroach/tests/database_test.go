package rulescript_test

import (
	"flag"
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

var allowCycles = flag.Bool("allow-cycles", false, "accept rules that have to be cut off")

type builder func(o *xform.Optimizer, setUp func()) error

// database is a test catalog with rows in its tables.
type database struct {
	catalog *testcat.Catalog
	tables  map[string][][]value
}

func newDatabase() *database {
	return &database{catalog: testcat.New(), tables: map[string][][]value{}}
}

// openDatabase makes the tables of this engine's own cases.
func openDatabase(t *testing.T) *database {
	return runScript(t, "testdata/schema.sql", nil /* visit */)
}

// query is a statement, with the rules that may run on it.
type query struct {
	sql      string
	explores bool
	// allows picks the rules. All may run if it is nil.
	allows func(rule string) bool
	// maxMatches is how many normalization rules may match before planning is
	// taken to be endless, if not the default.
	maxMatches int
}

const defaultMaxMatches = 100000

func allBut(disabled []string) func(string) bool {
	return func(rule string) bool { return !contains(disabled, rule) }
}

// planned is an optimized query.
type planned struct {
	o xform.Optimizer
	// fired counts how often each generated rule was applied.
	fired map[string]int
	// matched has each rule that matched, whether or not it was allowed.
	matched []opt.RuleName
	// wasCutOff says that the generated rules were stopped as going in a circle.
	wasCutOff bool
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
	if q.maxMatches == 0 {
		q.maxMatches = defaultMaxMatches
	}
	p = &planned{fired: map[string]int{}}
	isAllowed, cutOffs := map[opt.RuleName]bool{}, rulescript.CutOffs()
	err = build(&p.o, func() {
		p.o.NotifyOnMatchedRule(func(rule opt.RuleName) bool {
			if _, ok := isAllowed[rule]; !ok {
				p.matched = append(p.matched, rule)
				isAllowed[rule] = (q.explores || rule.IsNormalize()) && (q.allows == nil || q.allows(rule.String()))
			}
			if isAllowed[rule] && rule.IsNormalize() {
				if q.maxMatches--; q.maxMatches == 0 {
					panic(fmt.Errorf("normalization does not end, at %s", rule))
				}
			}
			return isAllowed[rule]
		})
		p.o.NotifyOnAppliedRule(func(rule opt.RuleName, _, target opt.Expr) {
			if name := rule.String(); strings.HasPrefix(name, prefix) {
				p.fired[name]++
				if member, ok := target.(memo.RelExpr); ok && rule.IsExplore() {
					p.alternatives = append(p.alternatives, alternative{name, member})
				}
			}
		})
	})
	if err == nil {
		_, err = p.o.Optimize()
	}
	p.wasCutOff = rulescript.CutOffs() != cutOffs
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

func (p *planned) view() view {
	required := p.o.Memo().RootProps()
	v := view{md: p.o.Memo().Metadata(), plan: p.root().FirstExpr(), ordering: required.Ordering.ToOrdering()}
	for _, column := range required.Presentation {
		v.columns = append(v.columns, column.ID)
	}
	return v
}

// comparison is a query planned without the generated rules and with them.
type comparison struct {
	after *planned
	// evaluated says that both plans were run. The evaluator knows no random
	// numbers, for one.
	evaluated bool
	rows      result
	// checked has the exploring rules for which an alternative was run too.
	checked map[string]bool
}

// compare checks that the rules come to an end by themselves, that they change
// neither the columns nor the rows nor their order, and that each alternative has
// the rows of its group.
func (db *database) compare(q query) (c comparison, err error) {
	before, err := db.plan(q, false /* withRules */)
	if err != nil {
		return c, stockError{err}
	}
	if c.after, err = db.plan(q, true /* withRules */); err != nil {
		return c, err
	}
	if c.after.wasCutOff && !*allowCycles {
		return c, fmt.Errorf("the rules went in a circle: %v", c.after.fired)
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
	if c.rows, err = db.refines(c.after.view(), before.view()); err == errUndecided {
		return c, nil
	} else if err != nil {
		return c, fmt.Errorf("after %v, %v", c.after.firedRules(), err)
	}
	c.evaluated, c.checked = true, map[string]bool{}
	for _, a := range c.after.alternatives {
		md, ids := c.after.o.Memo().Metadata(), outputs(a.member)
		_, err := db.refines(view{md: md, plan: a.member, columns: ids}, view{md: md, plan: a.member.FirstExpr(), columns: ids})
		if _, ok := err.(unsupported); ok || err == errUndecided {
			continue
		}
		if err == nil {
			err = checkColumnIDs(a.member)
		}
		if err != nil {
			return c, fmt.Errorf("in what %s offered, %v", a.rule, err)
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
	} else if window, ok := e.(*memo.WindowExpr); ok {
		for i := range window.Windows {
			computed = append(computed, window.Windows[i].Col)
		}
	} else if e.Op() == opt.UnionAllOp || e.Op() == opt.UnionOp {
		computed = e.Private().(*memo.SetPrivate).OutCols
	}
	if below.Intersects(computed.ToSet()) {
		return fmt.Errorf("%s computes a column that its input has", e.Op())
	}
	return nil
}
