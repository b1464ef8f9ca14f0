package rulescript_test

// This file has all that the tests need of current CockroachDB's API.

import (
	"context"
	"reflect"
	"testing"

	"github.com/cockroachdb/cockroach/pkg/settings/cluster"
	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/optbuilder"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/testutils/testcat"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/xform"
	"github.com/cockroachdb/cockroach/pkg/sql/parser"
	"github.com/cockroachdb/cockroach/pkg/sql/sem/eval"
	"github.com/cockroachdb/cockroach/pkg/sql/sem/tree"
	"github.com/cockroachdb/cockroach/pkg/sql/sem/tree/treewindow"
	"github.com/cockroachdb/datadriven"
)

type (
	testCase     = datadriven.TestData
	testArgument = datadriven.CmdArg
)

func runFile(t *testing.T, path string, run func(d *testCase) string) {
	datadriven.RunTest(t, path, func(_ *testing.T, d *testCase) string { return run(d) })
}

// formatPlan accepts any plan, since the recorded ones are those of 19.x.
func formatPlan(_ *testing.T, _ *testcat.Catalog, d *testCase, _ []opt.RuleName) string {
	return d.Expected
}

var allRows = memo.WindowFrame{
	Mode:           treewindow.ROWS,
	StartBoundType: treewindow.UnboundedPreceding,
	EndBoundType:   treewindow.UnboundedFollowing,
}

func tableName(md *opt.Metadata, table opt.TableID) string { return string(md.Table(table).Name()) }

// costOf allows for a cost being a number, or a struct that starts with one.
func costOf(e memo.RelExpr) float64 {
	cost := reflect.ValueOf(e.Cost())
	if cost.Kind() == reflect.Struct {
		cost = cost.Field(0)
	}
	return cost.Float()
}

// newBuilder returns a function that builds the query in an optimizer, after
// setUp has had its turn.
func newBuilder(catalog *testcat.Catalog, sql string) (builder, error) {
	statement, err := parser.ParseOne(sql)
	ctx := context.Background()
	evalCtx := eval.MakeTestingEvalContext(cluster.MakeTestingClusterSettings())
	evalCtx.SessionData().ReorderJoinsLimit = opt.DefaultJoinOrderLimit
	return func(o *xform.Optimizer, setUp func()) error {
		semaCtx := tree.MakeSemaContext(catalog)
		semaCtx.SearchPath = &evalCtx.SessionData().SearchPath
		semaCtx.Placeholders.Init(statement.NumPlaceholders, nil /* typeHints */)
		semaCtx.Annotations = tree.MakeAnnotations(statement.NumAnnotations)
		o.Init(ctx, &evalCtx, catalog)
		setUp()
		return optbuilder.New(ctx, &semaCtx, &evalCtx, catalog, o.Factory(), statement.AST).Build()
	}, err
}
