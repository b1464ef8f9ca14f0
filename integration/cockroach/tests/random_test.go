package rulescript_test

import (
	"flag"
	"math/rand"
	"regexp"
	"sort"
	"testing"
)

var (
	randomQueries = flag.Int("random-queries", 300, "how many random queries to compare")
	randomSeed    = flag.Int64("random-seed", 0, "the seed of the first random query")
)

// grammar derives queries. A relation has two integer columns, x and y.
var grammar = map[string][]string{
	"query": {
		"<relation>", "<relation>",
		"SELECT * FROM (<relation>) AS l ORDER BY <order>",
		"SELECT * FROM (<relation>) AS l ORDER BY <order> <slice>",
		"SELECT l.x, sum(DISTINCT l.y), count(DISTINCT <left>) FROM (<relation>) AS l GROUP BY l.x",
		"SELECT * FROM (SELECT *, <over> AS w, <over> AS z FROM (<relation>) AS l) AS l WHERE <test>",
		"SELECT <one> FROM (<relation>) AS l",
		"SELECT l.x, sum(l.y) FROM (<relation>) AS l GROUP BY l.x",
		"SELECT sum(l.y) FROM (<relation>) AS l",
		"SELECT count(*) FROM (<relation>) AS l",
		"SELECT x, sum(s) FROM (SELECT x, y, sum(y) AS s FROM (<relation>) AS l GROUP BY x, y) AS l GROUP BY x",
		"SELECT <two>, sum(l.y) FROM (<relation>) AS l JOIN (<relation>) AS r ON <on> GROUP BY 1",
		"SELECT * FROM (<relation>) AS l <join> (<relation>) AS r ON <on> WHERE <both>",
		"SELECT * FROM (<relation>) AS m <join> (<relation>) AS l ON m.x = l.y <join> (<relation>) AS r ON <on>",
		"SELECT l.x, (SELECT count(*) FROM (<relation>) AS r WHERE l.x = r.x) FROM (<relation>) AS l",
	},
	"table": {
		"SELECT k AS x, v AS y FROM a", "SELECT k AS x, v AS y FROM a", "SELECT k AS x, v AS y FROM b",
		"SELECT v AS x, k AS y FROM c", "SELECT id AS x, code AS y FROM dept", "SELECT code AS x, budget AS y FROM dept",
		"SELECT dept AS x, id AS y FROM emp", "SELECT id AS x, boss AS y FROM emp",
		"SELECT k AS x, v AS y FROM a WHERE <none>", "SELECT * FROM (VALUES (1, 10), (2, NULL)) AS t (x, y)",
		"SELECT 1 AS x, 10 AS y", "SELECT max(k) AS x, count(*) AS y FROM b",
	},
	"relation": {
		"<table>",
		"SELECT * FROM (<relation>) AS l WHERE <test>",
		"SELECT * FROM (<relation>) AS l WHERE <test>",
		"SELECT <one> AS x, <one> AS y FROM (<relation>) AS l",
		"SELECT DISTINCT * FROM (<relation>) AS l",
		"SELECT l.x, <call> AS y FROM (<relation>) AS l GROUP BY l.x",
		"SELECT <two> AS x, <two> AS y FROM (<relation>) AS l <join> (<relation>) AS r ON <on>",
		"SELECT l.x, l.y FROM (<relation>) AS l <join> (<relation>) AS r ON <on>",
		"SELECT l.x, r.y FROM (<relation>) AS l <join> (<relation>) AS r ON <on> WHERE <both>",
		"SELECT * FROM (<relation>) AS l WHERE <not> EXISTS (SELECT * FROM (<relation>) AS r WHERE <on>)",
		"SELECT * FROM (<relation>) AS l WHERE l.x <not> IN (SELECT x FROM (<relation>) AS r)",
		"(<relation>) <set> (<relation>)",
		"(<relation>) <set> (<relation>)",
		"SELECT * FROM (<relation>) AS l ORDER BY <order> <slice>",
		"SELECT * FROM (<relation>) AS l ORDER BY <order> <slice>",
		"SELECT * FROM (<relation>) AS l <slice>",
		"SELECT l.x, <over> AS y FROM (<relation>) AS l",
	},
	"order": {"x, y", "x DESC, y", "y DESC, x DESC", "x", "y DESC", "x + y, x"},
	"slice": {"LIMIT 1", "LIMIT 2", "LIMIT 4", "LIMIT 0", "LIMIT 2 OFFSET 1", "OFFSET 2"},
	"over": {
		"max(l.y) OVER (PARTITION BY l.x)", "count(*) OVER (PARTITION BY <left>)", "min(l.y) OVER ()",
		"rank() OVER (PARTITION BY l.x ORDER BY l.y DESC)", "count(l.y) OVER (PARTITION BY <left> ORDER BY <left>)",
	},
	"join":  {"JOIN", "JOIN", "LEFT JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN"},
	"set":   {"UNION ALL", "UNION ALL", "UNION", "INTERSECT", "INTERSECT ALL", "EXCEPT", "EXCEPT ALL"},
	"not":   {"", "NOT"},
	"none":  {"false", "k > 9 AND k < 1"},
	"call":  {"count(*)", "count(l.y)", "min(l.y)", "max(l.y)", "count(DISTINCT l.y)", "max(l.y) FILTER (WHERE <test>)"},
	"left":  {"l.x", "l.y"},
	"right": {"r.x", "r.y"},
	"one":   {"l.x", "l.y", "<left> + 1", "7", "COALESCE(<left>, 2)", "CASE WHEN <test> THEN l.x ELSE l.y END"},
	"two":   {"<left>", "<right>", "<right>", "<left> + <right>"},
	"check": {"> 1", "< 15", "= 1", "!= 2", "IS NULL", "IS NOT NULL", "IN (1, 10, NULL)"},
	"test":  {"<left> <check>", "<left> <check>", "<left> <check> AND <left> <check>", "(<left> <check>) IS NOT TRUE", "l.x < l.y"},
	"both":  {"<test>", "<right> <check>", "<right> IS NULL", "<test> OR <right> <check>", "<left> < <right>"},
	"on": {
		"l.x = r.x", "l.x = r.x", "<left> = <right>", "l.x = r.x AND (<both>)", "l.x = r.x OR l.y = r.y",
		"l.x IS NOT DISTINCT FROM r.x", "<both>",
	},
}

var nonterminal = regexp.MustCompile(`<[a-z]+>`)

func derive(random *rand.Rand, symbol string, depth int) string {
	if symbol == "relation" {
		if depth--; depth < 0 || random.Intn(4) == 0 {
			symbol = "table"
		}
	}
	choices := grammar[symbol]
	return nonterminal.ReplaceAllStringFunc(choices[random.Intn(len(choices))], func(name string) string {
		return derive(random, name[1:len(name)-1], depth)
	})
}

// twins are engine rules that would get to a plan before the generated ones.
var twins = []string{
	"MergeSelects", "PushSelectIntoProject", "PushSelectIntoInlinableProject", "PushSelectIntoGroupBy",
	"MergeSelectInnerJoin", "PushSelectIntoJoinLeft", "PushFilterIntoJoinLeft", "PushFilterIntoJoinRight",
	"PushFilterIntoJoinLeftAndRight", "MapFilterIntoJoinLeft", "MapFilterIntoJoinRight",
	"RejectNullsLeftJoin", "RejectNullsRightJoin", "EliminateDistinct", "EliminateGroupByProject",
	"EliminateUnionAllLeft", "EliminateUnionAllRight", "EliminateAntiJoin", "DetectSelectContradiction",
	"InlineProjectInProject", "SimplifyJoinNotNullEquality", "CommuteJoin",
	"EliminateExistsGroupBy", "TryDecorrelateScalarGroupBy",
	"EliminateLimit", "PushLimitIntoProject", "PushOffsetIntoProject", "PushSelectIntoWindow",
}

// TestRandomQueries compares the rows of random queries. Every other one runs
// without the twins.
func TestRandomQueries(t *testing.T) {
	db := openDatabase(t)
	evaluated, rewritten, fired := 0, 0, map[string]bool{}
	for seed := *randomSeed; seed < *randomSeed+int64(*randomQueries); seed++ {
		random := rand.New(rand.NewSource(seed))
		q := query{sql: derive(random, "query", 1+random.Intn(3)), explores: true}
		if seed%2 == 1 {
			q.allows = allBut(twins)
		}
		c, err := db.compare(q)
		if _, isStock := err.(stockError); err != nil && !isStock {
			t.Errorf("seed %d: %s\n%v", seed, q.sql, err)
		}
		if err != nil || !c.evaluated {
			continue
		}
		if evaluated++; len(c.after.fired) > 0 {
			rewritten++
		}
		for name := range c.after.fired {
			fired[name[len(prefix):]] = true
		}
	}
	var names []string
	for name := range fired {
		names = append(names, name)
	}
	sort.Strings(names)
	t.Logf("%d queries evaluated, %d rewritten, by %d rules: %v", evaluated, rewritten, len(names), names)
	if evaluated < *randomQueries/2 {
		t.Errorf("only %d of %d queries could be evaluated", evaluated, *randomQueries)
	}
}
