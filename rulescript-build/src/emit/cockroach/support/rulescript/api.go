package rulescript

// This file has all that depends on the generation of the optimizer's API. It
// is written for current CockroachDB.

import (
	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/props"
	"github.com/cockroachdb/cockroach/pkg/sql/sem/tree"
	"github.com/cockroachdb/cockroach/pkg/sql/sem/tree/treewindow"
	"github.com/cockroachdb/cockroach/pkg/sql/sem/volatility"
	"github.com/cockroachdb/cockroach/pkg/sql/types"
)

// Type is a SQL type.
type Type = *types.T

type orderingChoice = props.OrderingChoice

// distinctWrapsCall says whether AggDistinct has the call in it, or the argument.
const distinctWrapsCall = true

var boolType, integerType, decimalType = types.Bool, types.Int, types.Decimal

func sameType(a, b Type) bool    { return a == b || a.Identical(b) }
func isInteger(typ Type) bool    { return typ.Family() == types.IntFamily }
func isDecimal(typ Type) bool    { return typ.Family() == types.DecimalFamily }
func isTuple(typ Type) bool      { return typ.Family() == types.TupleFamily }
func hasPrecision(typ Type) bool { return typ.Precision() != 0 }

// isSubstitutable lists the types whose equal values are identical.
func isSubstitutable(typ Type) bool {
	switch typ.Family() {
	case types.BoolFamily, types.IntFamily, types.BytesFamily, types.DateFamily, types.TimeFamily,
		types.TimestampFamily, types.TimestampTZFamily, types.UuidFamily, types.EnumFamily:
		return true
	case types.StringFamily:
		// CHAR ignores trailing spaces.
		return typ.Oid() == types.String.Oid() || typ.Oid() == types.VarChar.Oid()
	}
	return false
}

func appendColumns(list opt.ColList, set opt.ColSet) opt.ColList {
	for id, ok := set.Next(0); ok; id, ok = set.Next(id + 1) {
		list = append(list, id)
	}
	return list
}

func hasColumn(set opt.ColSet, id opt.ColumnID) bool { return set.Contains(id) }

func addColumn(md *opt.Metadata, alias string, typ Type) opt.ColumnID {
	return md.AddColumn(alias, typ)
}

type apiFactory interface {
	ConstructFiltersItem(condition opt.ScalarExpr) memo.FiltersItem
	ConstructProjectionsItem(element opt.ScalarExpr, col opt.ColumnID) memo.ProjectionsItem
	ConstructAggregationsItem(agg opt.ScalarExpr, col opt.ColumnID) memo.AggregationsItem
	ConstructWindowsItem(function opt.ScalarExpr, private *memo.WindowsItemPrivate) memo.WindowsItem
	ConstructConstVal(value tree.Datum, typ *types.T) opt.ScalarExpr
	ConstructCast(input opt.ScalarExpr, typ *types.T) opt.ScalarExpr
	ConstructTuple(elems memo.ScalarListExpr, typ *types.T) opt.ScalarExpr
}

// FiltersItem makes a conjunct of a filter or of a join's condition.
func FiltersItem(f Factory, condition opt.ScalarExpr) memo.FiltersItem {
	return f.ConstructFiltersItem(condition)
}

func sortFilters(filters memo.FiltersExpr) { filters.Sort() }

func projectionsItem(f Factory, element opt.ScalarExpr, id opt.ColumnID) memo.ProjectionsItem {
	return f.ConstructProjectionsItem(element, id)
}

func aggregationsItem(f Factory, call opt.ScalarExpr, id opt.ColumnID) memo.AggregationsItem {
	return f.ConstructAggregationsItem(call, id)
}

func windowsItem(f Factory, function opt.ScalarExpr, private *memo.WindowsItemPrivate) memo.WindowsItem {
	return f.ConstructWindowsItem(function, private)
}

var wholePartition = memo.WindowFrame{
	Mode:           treewindow.RANGE,
	StartBoundType: treewindow.UnboundedPreceding,
	EndBoundType:   treewindow.UnboundedFollowing,
}

func countsRows(frame *memo.WindowFrame) bool { return frame.Mode == treewindow.ROWS }

func excludesRows(frame *memo.WindowFrame) bool {
	return frame.FrameExclusion != treewindow.NoExclusion
}

func constructInteger(f Factory, value int64) opt.ScalarExpr {
	return f.ConstructConstVal(tree.NewDInt(tree.DInt(value)), types.Int)
}

func constructCast(f Factory, input opt.ScalarExpr, typ Type) opt.ScalarExpr {
	return f.ConstructCast(input, typ)
}

func constructTuple(f Factory, elements memo.ScalarListExpr) opt.ScalarExpr {
	contents := make([]*types.T, len(elements))
	for i, e := range elements {
		contents[i] = e.DataType()
	}
	return f.ConstructTuple(elements, types.MakeTuple(contents))
}

func valuesPrivate(md *opt.Metadata, ids opt.ColList) *memo.ValuesPrivate {
	return &memo.ValuesPrivate{Cols: ids, ID: md.NextUniqueID()}
}

func isCastToAnyDecimal(cast *memo.CastExpr) bool {
	return isDecimal(cast.Typ) && !hasPrecision(cast.Typ)
}

// isVolatile is false for a stable function, which keeps its value throughout
// a statement.
func isVolatile(call *memo.FunctionExpr) bool {
	return call.Overload.Volatility == volatility.Volatile
}

func isStrict(call *memo.FunctionExpr) bool { return !call.Overload.CalledOnNullInput }

// hasEffects counts SKIP LOCKED, which a scan may have without taking a lock.
func hasEffects(e memo.RelExpr) bool {
	found := e.Relational().CanMutate || e.Relational().VolatilitySet.HasVolatile()
	eachRelation(e, func(e memo.RelExpr) {
		scan, isScan := e.(*memo.ScanExpr)
		found = found || e.Op() == opt.LockOp || isScan && !scan.Locking.IsNoOp()
	})
	return found
}

// HasHints says whether the query chose how to run a join.
func HasHints(private *memo.JoinPrivate) bool { return !private.Flags.Empty() }

func groupsNullsTogether(private *memo.GroupingPrivate) bool {
	return !private.NullsAreDistinct && private.ErrorOnDup == ""
}

// isPlainSet is false for the streaming variants that exploration adds.
func isPlainSet(private *memo.SetPrivate) bool { return private.Ordering.Any() }

func rowCount(e memo.RelExpr) float64 { return e.Relational().Statistics().RowCount }

func isWholeTable(md *opt.Metadata, scan *memo.ScanPrivate) bool {
	return scan.IsCanonical() && scan.Locking.IsNoOp() && !md.Table(scan.Table).IsVirtualTable()
}

func duplicateTable(f Factory, table opt.TableID) opt.TableID {
	md := f.Metadata()
	duplicate := md.DuplicateTable(table, func(e opt.ScalarExpr, ids opt.ColMap) opt.ScalarExpr {
		var remap func(e opt.Expr) opt.Expr
		remap = func(e opt.Expr) opt.Expr {
			if variable, ok := e.(*memo.VariableExpr); ok {
				if id, ok := ids.Get(int(variable.Col)); ok {
					return f.ConstructVariable(opt.ColumnID(id))
				}
			}
			return f.ReplaceChildren(e, remap)
		}
		return remap(e).(opt.ScalarExpr)
	})
	// DuplicateTable drops this, and a uniqueness check would then assume its own result.
	md.TableMeta(duplicate).IgnoreUniqueWithoutIndexKeys = md.TableMeta(table).IgnoreUniqueWithoutIndexKeys
	return duplicate
}

// foreignKeys lists the constraints from one table to another that hold on the
// rows which the query sees.
func foreignKeys(md *opt.Metadata, from, to opt.TableID) (constraints [][]ordinalPair) {
	if md.TableMeta(from).IgnoreForeignKeys {
		return nil
	}
	child, parent := md.Table(from), md.Table(to)
	for i := 0; i < child.OutboundForeignKeyCount(); i++ {
		key := child.OutboundForeignKey(i)
		if !key.Validated() || key.ReferencedTableID() != parent.ID() {
			continue
		}
		pairs := make([]ordinalPair, key.ColumnCount())
		for j := range pairs {
			pairs[j] = ordinalPair{key.OriginColumnOrdinal(child, j), key.ReferencedColumnOrdinal(parent, j)}
		}
		constraints = append(constraints, pairs)
	}
	return constraints
}
