package rulescript_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"sort"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/cockroachdb/cockroach/pkg/sql/opt/rulescript"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/testutils/testcat"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/xform"
)

var (
	tpch   = flag.String("tpch", "../xform/testdata/external/tpch", "the file with the TPC-H schema and queries")
	rounds = flag.Int("planning-rounds", 1, "how often to time the planning of each TPC-H query")
	saving = flag.Float64("min-saving", rulescript.DefaultMinSaving, "the share of a TPC-H query's rows that an alternative must save")
)

// fixtures has the schemas and statistics that current test files import.
const fixtures = "../testutils/opttester/testfixtures"

// eachQuery visits the queries in one of the optimizer's own test files.
func eachQuery(t *testing.T, path string, visit func(db *database, d *testCase)) {
	db := &database{catalog: testcat.New()}
	var run func(d *testCase) string
	run = func(d *testCase) string {
		switch d.Cmd {
		case "import":
			for _, file := range argument(d, "file") {
				runFile(t, filepath.Join(fixtures, file), run)
			}
		case "exec-ddl":
			// Some files test DDL that fails. A query on such a table does not
			// plan without the rules either, and is counted as such.
			_, _ = db.catalog.ExecuteDDL(d.Input)
		case "build", "norm", "opt", "memo", "optsteps", "exploretrace", "rulestats":
			visit(db, d)
		}
		return d.Expected
	}
	runFile(t, path, run)
}

// TestEngineQueries checks that each of the optimizer's own test queries still
// plans, and with the same columns.
func TestEngineQueries(t *testing.T) {
	if _, err := os.Stat("../norm/testdata"); err != nil {
		t.Skipf("the optimizer's test data is out of reach: %v", err)
	}
	planned, rewritten, invalid := 0, 0, 0
	visit := func(db *database, d *testCase) {
		c, err := db.compare(query{sql: d.Input, explores: true})
		if _, ok := err.(stockError); ok {
			invalid++
		} else if err != nil {
			t.Errorf("%s: %v", d.Pos, err)
		} else if planned++; len(c.after.fired) > 0 {
			rewritten++
		}
	}
	for _, pkg := range []string{"norm", "memo", "xform", "optbuilder"} {
		err := filepath.Walk(filepath.Join("..", pkg, "testdata"), func(path string, info os.FileInfo, err error) error {
			if err == nil && !info.IsDir() {
				eachQuery(t, path, visit)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	t.Logf("%d queries plan, and a rule fires on %d; %d do not plan without the rules", planned, rewritten, invalid)
	if planned == 0 {
		t.Error("no query was found")
	}
}

// TestTPCH reports the rules that fire on each query, its estimated cost, and
// the time to plan it. Run it with -v.
func TestTPCH(t *testing.T) {
	if _, err := os.Stat(*tpch); err != nil {
		t.Skipf("the optimizer's test data is out of reach: %v", err)
	}
	rulescript.SetMinSaving(*saving)
	defer rulescript.SetMinSaving(rulescript.DefaultMinSaving)
	var report strings.Builder
	var total [2]time.Duration
	queries := 0
	eachQuery(t, *tpch, func(db *database, d *testCase) {
		q := query{sql: d.Input, explores: true}
		stock, err := db.plan(q, false /* withRules */)
		if err != nil {
			d.Fatalf(t, "%v", err)
		}
		c, err := db.compare(q)
		if err != nil {
			d.Fatalf(t, "%v", err)
		}
		queries++
		times := planningTimes(t, db, q.sql)
		total[0], total[1] = total[0]+times[0], total[1]+times[1]
		fmt.Fprintf(&report, "\nQ%-2d cost %9.4g %9.4g  time %8v %8v %.2f  %s",
			queries, costOf(stock.root()), costOf(c.after.root()),
			times[0].Round(time.Microsecond), times[1].Round(time.Microsecond), float64(times[1])/float64(times[0]),
			strings.Replace(strings.Join(c.after.firedRules(), " "), prefix, "", -1))
	})
	t.Logf("without and with the rules:%s\nin all: %v %v %.3f",
		report.String(), total[0], total[1], float64(total[1])/float64(total[0]))
	if queries != 22 {
		t.Errorf("found %d queries", queries)
	}
}

// planningTimes returns the median CPU time to build and optimize a query,
// without and with the rules. The two take turns, so that load affects both.
func planningTimes(t *testing.T, db *database, sql string) (medians [2]time.Duration) {
	const batch = 3
	// A collection would land in one sample and be charged to that side alone.
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	defer rulescript.SetEnabled(true)
	build, err := newBuilder(db.catalog, sql)
	var o xform.Optimizer
	var samples [2][]time.Duration
	for turn := 0; turn < 2**rounds; turn++ {
		if turn%8 == 0 {
			runtime.GC()
		}
		rulescript.SetEnabled(turn%2 == 1)
		start := cpuTime(t)
		for i := 0; i < batch && err == nil; i++ {
			if err = build(&o, func() {}); err == nil {
				_, err = o.Optimize()
			}
		}
		samples[turn%2] = append(samples[turn%2], (cpuTime(t)-start)/batch)
	}
	if err != nil {
		t.Fatal(err)
	}
	for side, times := range samples {
		times := times
		sort.Slice(times, func(i, j int) bool { return times[i] < times[j] })
		medians[side] = times[*rounds/2]
	}
	return medians
}

func cpuTime(t *testing.T) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		t.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
