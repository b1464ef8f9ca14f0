package rulescript_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/cockroachdb/cockroach/pkg/sql/opt"
)

// TestRules runs the cases in testdata/rules, which are particular to this
// optimizer and in the format of its own tests. Beside the plan and the rules that
// must and must not fire, it checks that the rules leave the rows alone. Of the
// generated rules, only those run that a case names, with after if not otherwise.
func TestRules(t *testing.T) {
	db := openDatabase(t)
	for _, path := range ownCases(t) {
		path := path
		t.Run(filepath.Base(path), func(t *testing.T) {
			runFile(t, path, func(d *testCase) string {
				named := append(append(argument(d, "after"), argument(d, "expect")...), argument(d, "expect-not")...)
				return runCase(t, db, d, query{sql: d.Input, explores: d.Cmd == "opt", allows: func(rule string) bool {
					if strings.HasPrefix(rule, prefix) {
						return contains(named, rule)
					}
					return !contains(argument(d, "disable"), rule)
				}})
			})
		})
	}
}

func ownCases(t *testing.T) []string {
	paths, err := filepath.Glob("testdata/rules/*")
	if err != nil || len(paths) == 0 {
		t.Fatalf("there are no cases: %v", err)
	}
	return paths
}

// ownExpectations lists the rules that the cases name, by expect and expect-not.
func ownExpectations(t *testing.T) map[string][]string {
	named := map[string][]string{}
	for _, path := range ownCases(t) {
		runFile(t, path, func(d *testCase) string {
			for _, arg := range d.CmdArgs {
				named[arg.Key] = append(named[arg.Key], arg.Vals...)
			}
			return d.Expected
		})
	}
	return named
}

func argument(d *testCase, key string) []string {
	for _, arg := range d.CmdArgs {
		if arg.Key == key {
			return append([]string(nil), arg.Vals...)
		}
	}
	return nil
}

func runCase(t *testing.T, db *database, d *testCase, q query) string {
	expected, unexpected := argument(d, "expect"), argument(d, "expect-not")
	for _, name := range append(unexpected, expected...) {
		if _, ok := ruleNamed(name); !ok {
			t.Logf("%s: skipped, since this checkout has no %s", d.Pos, name)
			return d.Expected
		}
	}
	c, err := db.compare(q)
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
		if c.after.fired[name] == 0 {
			fault("%s did not fire", name)
		} else if !c.evaluated || rule.IsExplore() && !c.checked[name] {
			fault("the result of %s could not be evaluated", name)
		}
	}
	for _, name := range unexpected {
		if c.after.fired[name] > 0 {
			fault("%s fired", name)
		}
	}
	if faults > 0 {
		return d.Expected
	}
	// The engine's tester gets the same rules, and only the arguments that it knows.
	plain := *d
	plain.CmdArgs = nil
	for _, arg := range d.CmdArgs {
		if strings.HasPrefix(arg.Key, "expect") {
			plain.CmdArgs = append(plain.CmdArgs, arg)
		}
	}
	var disabled []opt.RuleName
	for _, rule := range c.after.matched {
		if !q.allows(rule.String()) {
			disabled = append(disabled, rule)
		}
	}
	return formatPlan(t, db.catalog, &plain, disabled)
}

func ruleNamed(name string) (opt.RuleName, bool) {
	for rule := opt.RuleName(1); rule < opt.NumRuleNames; rule++ {
		if rule.String() == name {
			return rule, true
		}
	}
	return opt.InvalidRuleName, false
}
