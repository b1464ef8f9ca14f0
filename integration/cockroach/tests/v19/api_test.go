package rulescript_test

// This file has all that the tests need of the 19.x API.

import (
	"context"
	"testing"

	"github.com/cockroachdb/cockroach/pkg/settings/cluster"
	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/optbuilder"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/testutils/opttester"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/testutils/testcat"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/xform"
	"github.com/cockroachdb/cockroach/pkg/sql/parser"
	"github.com/cockroachdb/cockroach/pkg/sql/sem/tree"
	"github.com/cockroachdb/cockroach/pkg/testutils/datadriven"
)

type (
	testCase     = datadriven.TestData
	testArgument = datadriven.CmdArg
)

func runFile(t *testing.T, path string, run func(d *testCase) string) {
	datadriven.RunTest(t, path, run)
}

// formatPlan runs the case through the engine's own tester.
func formatPlan(t *testing.T, catalog *testcat.Catalog, d *testCase, disabled []opt.RuleName) string {
	tester := opttester.New(catalog, d.Input)
	tester.Flags.ExprFormat = memo.ExprFmtHideAll
	for _, rule := range disabled {
		tester.Flags.DisableRules.Add(int(rule))
	}
	return tester.RunCommand(t, d)
}

var allRows = memo.WindowFrame{
	Mode:           tree.ROWS,
	StartBoundType: tree.UnboundedPreceding,
	EndBoundType:   tree.UnboundedFollowing,
}

func tableName(md *opt.Metadata, table opt.TableID) string { return md.Table(table).Name().Table() }

func costOf(e memo.RelExpr) float64 { return float64(e.Cost()) }

// newBuilder returns a function that builds the query in an optimizer, after
// setUp has had its turn.
func newBuilder(catalog *testcat.Catalog, sql string) (builder, error) {
	evalCtx := tree.MakeTestingEvalContext(cluster.MakeTestingClusterSettings())
	evalCtx.SessionData.ZigzagJoinEnabled = true
	evalCtx.SessionData.ReorderJoinsLimit = opt.DefaultJoinOrderLimit
	statement, err := parser.ParseOne(sql, evalCtx.GetCaseSensitive())
	return func(o *xform.Optimizer, setUp func()) error {
		semaCtx := tree.MakeSemaContext()
		if err := semaCtx.Placeholders.Init(statement.NumPlaceholders, nil /* typeHints */); err != nil {
			return err
		}
		o.Init(&evalCtx)
		setUp()
		return optbuilder.New(context.Background(), &semaCtx, &evalCtx, catalog, o.Factory(), statement.AST).Build()
	}, err
}
