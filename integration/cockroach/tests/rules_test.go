package rulescript_test

import (
	"path/filepath"
	"testing"

	"github.com/cockroachdb/cockroach/pkg/sql/opt"
)

// TestRules runs the cases in testdata/rules, which are in the format of the
// optimizer's own tests. Beside the plan and the rules that must and must not
// fire, it checks that the rules leave the rows alone.
func TestRules(t *testing.T) {
	db := openDatabase(t)
	paths, err := filepath.Glob("testdata/rules/*")
	if err != nil || len(paths) == 0 {
		t.Fatalf("there are no cases: %v", err)
	}
	for _, path := range paths {
		path := path
		t.Run(filepath.Base(path), func(t *testing.T) {
			runFile(t, path, func(d *testCase) string { return runCase(t, db, d) })
		})
	}
}

func runCase(t *testing.T, db *database, d *testCase) string {
	expected, unexpected := argument(d, "expect"), argument(d, "expect-not")
	for _, name := range append(unexpected[:len(unexpected):len(unexpected)], expected...) {
		if _, ok := ruleNamed(name); !ok {
			t.Logf("%s: skipped, since this checkout has no %s", d.Pos, name)
			return d.Expected
		}
	}
	c, err := db.compare(query{sql: d.Input, explores: d.Cmd == "opt", disabled: argument(d, "disable")})
	if err != nil {
		t.Errorf("%s: %v", d.Pos, err)
		return d.Expected
	}
	faults := 0
	fault := func(format, name string) {
		faults++
		t.Errorf("%s: "+format+"; fired: %v", d.Pos, name, c.after.firedRules())
	}
	for _, name := range expected {
		rule, _ := ruleNamed(name)
		if !c.after.fired[name] {
			fault("%s did not fire", name)
		} else if !c.evaluated || rule.IsExplore() && !c.checked[name] {
			fault("the result of %s could not be evaluated", name)
		}
	}
	for _, name := range unexpected {
		if c.after.fired[name] {
			fault("%s fired", name)
		}
	}
	if faults > 0 {
		return d.Expected
	}
	return formatPlan(t, db.catalog, d)
}

func ruleNamed(name string) (opt.RuleName, bool) {
	for rule := opt.RuleName(1); rule < opt.NumRuleNames; rule++ {
		if rule.String() == name {
			return rule, true
		}
	}
	return opt.InvalidRuleName, false
}
