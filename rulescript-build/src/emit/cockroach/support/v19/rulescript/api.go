package rulescript

// This file has all that depends on the generation of the optimizer's API. It
// is written for the 19.x code, as ZNBase has it.

import (
	"sort"

	"github.com/cockroachdb/cockroach/pkg/sql/coltypes"
	"github.com/cockroachdb/cockroach/pkg/sql/opt"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/cat"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/memo"
	"github.com/cockroachdb/cockroach/pkg/sql/opt/props/physical"
	"github.com/cockroachdb/cockroach/pkg/sql/sem/tree"
	"github.com/cockroachdb/cockroach/pkg/sql/sem/types"
)

// Type is a SQL type.
type Type = types.T

type orderingChoice = physical.OrderingChoice

// distinctWrapsCall says whether AggDistinct has the call in it, or the argument.
const distinctWrapsCall = false

var boolType, integerType, decimalType = types.Bool, types.Int, types.Decimal

// sameType rules out the wildcard, which is equivalent to every type.
func sameType(a, b Type) bool {
	return a.Equivalent(b) && a.Oid() == b.Oid() && a != types.Any
}

func isInteger(typ Type) bool { return typ != types.Any && typ.Equivalent(types.Int) }
func isDecimal(typ Type) bool { return typ == types.Decimal }
func hasPrecision(Type) bool  { return false }

func isTuple(typ Type) bool {
	_, ok := typ.(types.TTuple)
	return ok
}

// isSubstitutable lists the types whose equal values are identical.
func isSubstitutable(typ Type) bool {
	switch typ {
	case types.Bool, types.String, types.Bytes, types.Date, types.Time,
		types.Timestamp, types.TimestampTZ, types.UUID:
		return true
	}
	return isInteger(typ)
}

func appendColumns(list opt.ColList, set opt.ColSet) opt.ColList {
	for id, ok := set.Next(0); ok; id, ok = set.Next(id + 1) {
		list = append(list, opt.ColumnID(id))
	}
	return list
}

func hasColumn(set opt.ColSet, id opt.ColumnID) bool { return set.Contains(int(id)) }

func addColumn(md *opt.Metadata, alias string, typ Type) opt.ColumnID {
	return md.AddColumn(alias, typ, nil /* expr */)
}

type apiFactory interface {
	ConstructConstVal(value tree.Datum, typ types.T) opt.ScalarExpr
	ConstructCast(input opt.ScalarExpr, typ coltypes.T, isManual bool) opt.ScalarExpr
	ConstructTuple(elems memo.ScalarListExpr, typ types.T) opt.ScalarExpr
}

// FiltersItem makes a conjunct of a filter or of a join's condition.
func FiltersItem(_ Factory, condition opt.ScalarExpr) memo.FiltersItem {
	return memo.FiltersItem{Condition: condition}
}

func sortFilters(filters memo.FiltersExpr) {
	sort.Slice(filters, func(i, j int) bool { return filters[i].Condition.ID() < filters[j].Condition.ID() })
}

func projectionsItem(_ Factory, element opt.ScalarExpr, id opt.ColumnID) memo.ProjectionsItem {
	return memo.ProjectionsItem{Element: element, ColPrivate: memo.ColPrivate{Col: id}}
}

func aggregationsItem(_ Factory, call opt.ScalarExpr, id opt.ColumnID) memo.AggregationsItem {
	return memo.AggregationsItem{Agg: call, ColPrivate: memo.ColPrivate{Col: id}}
}

func windowsItem(_ Factory, function opt.ScalarExpr, private *memo.WindowsItemPrivate) memo.WindowsItem {
	return memo.WindowsItem{Function: function, WindowsItemPrivate: *private}
}

var wholePartition = memo.WindowFrame{
	Mode:           tree.RANGE,
	StartBoundType: tree.UnboundedPreceding,
	EndBoundType:   tree.UnboundedFollowing,
}

func countsRows(frame *memo.WindowFrame) bool { return frame.Mode == tree.ROWS }

func excludesRows(frame *memo.WindowFrame) bool { return frame.IsIgnoreNulls }

func constructInteger(f Factory, value int64) opt.ScalarExpr {
	return f.ConstructConstVal(tree.NewDInt(tree.DInt(value)), types.Int)
}

// constructCast casts to an exact number.
func constructCast(f Factory, input opt.ScalarExpr, typ Type) opt.ScalarExpr {
	var target coltypes.T = coltypes.Int8
	switch typ {
	case types.Decimal:
		target = coltypes.Decimal
	case types.Int2:
		target = coltypes.Int2
	case types.Int4:
		target = coltypes.Int4
	}
	return f.ConstructCast(input, target, false /* isManual */)
}

func constructTuple(f Factory, elements memo.ScalarListExpr) opt.ScalarExpr {
	contents := make([]types.T, len(elements))
	for i, e := range elements {
		contents[i] = e.DataType()
	}
	return f.ConstructTuple(elements, types.TTuple{Types: contents})
}

func valuesPrivate(md *opt.Metadata, ids opt.ColList) *memo.ValuesPrivate {
	return &memo.ValuesPrivate{Cols: ids, ID: md.NextValuesID()}
}

func isCastToAnyDecimal(cast *memo.CastExpr) bool {
	target, ok := cast.TargetTyp.(*coltypes.TDecimal)
	return ok && target.Prec == 0
}

func isVolatile(call *memo.FunctionExpr) bool {
	return call.Properties.Impure || call.Properties.NeedsRepeatedEvaluation
}

func isStrict(call *memo.FunctionExpr) bool { return !call.Properties.NullableArgs }

// hasEffects cannot use CanHaveSideEffects alone, which a division sets and a
// lock does not.
func hasEffects(e memo.RelExpr) bool {
	found := e.Relational().CanMutate || e.Relational().CanHaveSideEffects && callsVolatile(e)
	eachRelation(e, func(e memo.RelExpr) {
		if scan, ok := e.(*memo.ScanExpr); ok && scan.Locking != nil {
			found = true
		}
	})
	return found
}

func callsVolatile(e opt.Expr) bool {
	if call, ok := e.(*memo.FunctionExpr); ok && isVolatile(call) {
		return true
	}
	for i, n := 0, e.ChildCount(); i < n; i++ {
		if callsVolatile(e.Child(i)) {
			return true
		}
	}
	return false
}

// HasHints says whether the query chose how to run a join.
func HasHints(private *memo.JoinPrivate) bool { return private.Flags != memo.JoinFlags{} }

func groupsNullsTogether(*memo.GroupingPrivate) bool { return true }

func isPlainSet(*memo.SetPrivate) bool { return true }

func rowCount(e memo.RelExpr) float64 { return e.Relational().Stats.RowCount }

// isWholeTable is false for a table with a partial index, whose predicates a
// copy would lack.
func isWholeTable(md *opt.Metadata, scan *memo.ScanPrivate) bool {
	return scan.Index == cat.PrimaryIndex && scan.Constraint == nil && !scan.HardLimit.IsSet() &&
		scan.Locking == nil && len(md.TableMeta(scan.Table).PartialIndexPredicates) == 0
}

func duplicateTable(f Factory, table opt.TableID) opt.TableID {
	meta := *f.Metadata().TableMeta(table)
	return f.Metadata().AddTableWithAliasAll(meta.Table, meta.TableXQ, &meta.Alias)
}

// foreignKeys lists the validated constraints from one table to another.
func foreignKeys(md *opt.Metadata, from, to opt.TableID) (constraints [][]ordinalPair) {
	child, parent := md.Table(from), md.Table(to)
	for i := 0; i < child.IndexCount(); i++ {
		key, ok := child.Index(i).ForeignKey()
		if !ok || !key.Validated || key.TableID != parent.ID() {
			continue
		}
		for j := 0; j < parent.IndexCount(); j++ {
			if referenced := parent.Index(j); referenced.ID() == key.IndexID {
				pairs := make([]ordinalPair, key.PrefixLen)
				for k := range pairs {
					pairs[k] = ordinalPair{child.Index(i).Column(k).Ordinal, referenced.Column(k).Ordinal}
				}
				constraints = append(constraints, pairs)
			}
		}
	}
	return constraints
}
