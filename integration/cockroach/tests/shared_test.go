package rulescript_test

import (
	"fmt"
	"path/filepath"
	"regexp"
	"sort"
	"strconv"
	"strings"
	"testing"

	"github.com/cockroachdb/cockroach/pkg/sql/opt/rulescript"
)

// shaping matches the engine's rules that turn what the builder makes of SQL into
// the operators of the rule language.
var shaping = regexp.MustCompile(`^(Prune\w+Cols|EliminateProject|MergeProjects|EliminateSelect|` +
	`Simplify(Select|Join)Filters|DetectSelectContradiction|Fold\w+|Hoist\w+(Exists|Subquery)|` +
	`Normalize\w+AnyFilter|EliminateExistsProject|DecorrelateJoin|TryDecorrelateSelect)$`)

// setting says which of the engine's rules run: all, or those that shape the plan,
// in either case with some switched the other way.
type setting struct {
	hasAll   bool
	switched []string
}

func (s setting) query(st *statement, rule string) query {
	wanted := append(instances(st.list("after")), rule)
	return query{sql: st.sql, explores: true, allows: func(name string) bool {
		if strings.HasPrefix(name, prefix) {
			return contains(wanted, name)
		}
		return (s.hasAll || shaping.MatchString(name)) != contains(s.switched, name)
	}}
}

// instances returns the optimizer's names for rules, less those not deployed.
func instances(names []string) (found []string) {
	for _, rule := range rulescript.Rules {
		if contains(names, rule.Source) || contains(names, strings.Split(rule.Source, "[")[0]) {
			found = append(found, rule.Optgen)
		}
	}
	return found
}

// maxSettings ends the search for a case in which the rule cannot fire.
const maxSettings = 600

// findSetting looks for one in which the rule fires. The engine's twin of the rule
// must be off, and any rule that makes its input on. So this switches each rule
// that met the query, and then several of them.
func findSetting(db *database, st *statement, rule string, maxSwitched int) (setting, bool) {
	tried := map[string]bool{}
	for queue := []setting{{}, {hasAll: true}}; len(queue) > 0 && len(tried) < maxSettings; queue = queue[1:] {
		s := queue[0]
		sort.Strings(s.switched)
		if tried[fmt.Sprint(s)] {
			continue
		}
		tried[fmt.Sprint(s)] = true
		q := s.query(st, rule)
		q.maxMatches = 1000
		p, err := db.plan(q, true /* withRules */)
		if err == nil && p.fired[rule] > 0 {
			return s, true
		}
		for i := 0; p != nil && len(s.switched) < maxSwitched && i < len(p.matched); i++ {
			if name := p.matched[i]; !name.IsExplore() && !strings.HasPrefix(name.String(), prefix) && !contains(s.switched, name.String()) {
				queue = append(queue, setting{s.hasAll, append([]string{name.String()}, s.switched...)})
			}
		}
	}
	return setting{}, false
}

// sharedCases runs the scripts that were vendored from beside the rules.
type sharedCases struct {
	// settings has those in which each rule fired.
	settings map[string][]setting
	declined map[string]bool
}

// TestSharedCases checks each case with its rule alone, and with all rules. Each
// rule needs a case in which it fires and one in which it must not, here or in
// testdata/rules.
func TestSharedCases(t *testing.T) {
	paths, err := filepath.Glob("testdata/cases/*.sql")
	if err != nil {
		t.Fatal(err)
	}
	cases := sharedCases{settings: map[string][]setting{}, declined: map[string]bool{}}
	var queries, fired, declined int
	for _, path := range paths {
		runScript(t, path, func(db *database, s *statement) {
			if checkWithAllRules(t, db, s) {
				queries++
				for _, name := range s.list("fires") {
					fired += cases.checkFires(t, db, s, instances([]string{name}))
				}
			}
		})
	}
	for _, path := range paths {
		runScript(t, path, func(db *database, s *statement) {
			for _, rule := range instances(s.list("never")) {
				declined++
				cases.checkNever(t, db, s, rule)
			}
		})
	}
	t.Logf("%d queries, on which a rule fires %d times and declines %d times", queries, fired, declined)

	own := ownExpectations(t)
	for _, rule := range rulescript.Rules {
		if cases.settings[rule.Optgen] == nil && !contains(own["expect"], rule.Optgen) {
			t.Errorf("%s fires in no case", rule.Source)
		}
		if !cases.declined[rule.Optgen] && !contains(own["expect-not"], rule.Optgen) {
			t.Errorf("%s has no case in which it must not fire", rule.Source)
		}
	}
}

func checkWithAllRules(t *testing.T, db *database, s *statement) bool {
	c, err := db.compare(query{sql: s.sql, explores: true})
	if _, ok := err.(stockError); ok {
		t.Logf("%s: skipped, since it does not plan without the rules: %v", s.position, err)
		return false
	} else if err != nil {
		t.Errorf("%s: %v", s.position, err)
		return false
	}
	if want := s.list("rows"); len(want) > 0 && c.evaluated && want[0] != strconv.Itoa(c.rows.rowCount()) {
		t.Errorf("%s: there are %d rows, not %s", s.position, c.rows.rowCount(), want[0])
	}
	return true
}

// checkFires wants one of a rule's instances to fire, and returns how many do.
func (cases sharedCases) checkFires(t *testing.T, db *database, st *statement, rules []string) (count int) {
	for switched := 0; switched <= 3 && count == 0; switched++ {
		for _, rule := range rules {
			s, ok := findSetting(db, st, rule, switched)
			if !ok {
				continue
			}
			count++
			cases.settings[rule] = append(cases.settings[rule], s)
			runDataDriven(t, db, st, s, "expect", rule)
		}
	}
	if count == 0 && len(rules) > 0 {
		t.Errorf("%s: %v did not fire", st.position, rules)
	}
	return count
}

// checkNever tries the settings in which the rule does fire on other queries.
func (cases sharedCases) checkNever(t *testing.T, db *database, st *statement, rule string) {
	settings := cases.settings[rule]
	if settings == nil {
		settings = []setting{{}}
	}
	for _, s := range settings {
		if runDataDriven(t, db, st, s, "expect-not", rule) {
			cases.declined[rule] = true
		}
	}
}

// runDataDriven runs a case as one of the optimizer's own, like those in
// testdata/rules. It is false if the query does not plan even without the rules.
func runDataDriven(t *testing.T, db *database, st *statement, s setting, expectation, rule string) bool {
	q := s.query(st, rule)
	if _, err := db.plan(q, false /* withRules */); err != nil {
		return false
	}
	arguments := []testArgument{{Key: expectation, Vals: []string{rule}}}
	runCase(t, db, &testCase{Pos: st.position, Cmd: "opt", CmdArgs: arguments, Input: st.sql}, q)
	return true
}
