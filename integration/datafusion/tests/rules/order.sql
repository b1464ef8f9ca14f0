-- include: ../../../../rules/cases/schema.sql

-- Directions and NULL placement survive.

-- fires: ComputeAfterSorting
SELECT k + 1 AS x, v + 1 AS y FROM a ORDER BY x DESC NULLS LAST, y ASC NULLS FIRST;

-- fires: TopOfEachBranch
SELECT k, v FROM a UNION ALL SELECT k, v FROM b ORDER BY k ASC NULLS FIRST, v DESC NULLS LAST LIMIT 3;

-- A pushed limit is not pushed again.
-- never: TopOfEachBranch
(SELECT k FROM a ORDER BY k LIMIT 2) UNION ALL (SELECT k FROM b ORDER BY k LIMIT 2) ORDER BY k LIMIT 3;

-- A rule that starts under a fetch leaves it there. DataFusion's passes put this one in the sort.
-- fires: FilterUnderSort
-- rows: 2
SELECT k FROM a WHERE TRUE ORDER BY k DESC NULLS LAST LIMIT 2;

-- fires: SkipBeforeComputing
-- rows: 2
SELECT v + 1 FROM b ORDER BY k, v LIMIT 2 OFFSET 3;

-- fires: SkipLast
-- rows: 2
SELECT k, v FROM b ORDER BY k DESC, v LIMIT 2 OFFSET 3;

-- An offset lies between these limits.
-- never: TwoLimits
-- rows: 2
SELECT * FROM (SELECT * FROM b LIMIT 4) s LIMIT 3 OFFSET 2;

-- fires: TwoLimits
SELECT * FROM (SELECT * FROM b ORDER BY k, v LIMIT 4) s LIMIT 3;

-- never: TwoLimits
SELECT * FROM (SELECT * FROM b ORDER BY k, v LIMIT 2) s LIMIT 3;

-- The sum of these bounds overflows.
-- never: SkipLast
-- rows: 5
SELECT k, v FROM b ORDER BY k DESC, v LIMIT 9223372036854775807 OFFSET 3;

-- A sort that fetches is no plain sort.
-- never: UnsortedGroups
SELECT k, count(*) FROM (SELECT * FROM b ORDER BY k, v LIMIT 4) s GROUP BY k;

SET datafusion.sql_parser.enable_subquery_sort_elimination = false;

-- fires: UnsortedGroups
SELECT k, sum(v) FROM (SELECT * FROM b ORDER BY v DESC) s GROUP BY k;

-- never: UnsortedGroups
SELECT k, array_agg(v) FROM (SELECT * FROM b ORDER BY v DESC) s GROUP BY k;

-- A window's calls must not depend on how ties fall.

-- fires: WholePartitions
SELECT * FROM (SELECT k, v, rank() OVER (PARTITION BY k ORDER BY v DESC NULLS LAST) AS r,
sum(v) OVER (PARTITION BY k ORDER BY v DESC NULLS LAST) AS s FROM a) w WHERE k < 3;

-- never: WholePartitions
SELECT * FROM (SELECT k, v, row_number() OVER (PARTITION BY k ORDER BY v) AS r FROM a) w WHERE k < 3;

-- never: WholePartitions
SELECT * FROM (SELECT k, v, sum(v) OVER (PARTITION BY k ORDER BY v ROWS 1 PRECEDING) AS s FROM a) w WHERE k < 3;

-- Only a call over its whole partition is an aggregate.

-- fires: WindowToJoin
SELECT k, v, count(*) OVER (PARTITION BY k), sum(v) FILTER (WHERE v > 10) OVER (PARTITION BY k) FROM a;

-- never: WindowToJoin
SELECT k, v, sum(v) OVER (PARTITION BY k ORDER BY v) FROM a;

-- never: WindowToJoin
SELECT k, v, rank() OVER (PARTITION BY k ORDER BY v) FROM a;

-- The calls have one argument, though sum casts it.

-- fires: DistinctCalls
SELECT count(DISTINCT v), sum(DISTINCT v) FROM a;

-- never: DistinctCalls
SELECT count(DISTINCT v), sum(DISTINCT k) FROM a;

-- never: DistinctCalls
SELECT count(DISTINCT v) FILTER (WHERE k > 1) FROM a;

-- fires: IntoDistinctCalls
SELECT count(x), sum(x) FROM (SELECT DISTINCT v + k AS x FROM a) s;

-- With several partitions, DataFusion deals out the batches under a projection that computes.

SET datafusion.execution.target_partitions = 3;
SET datafusion.execution.batch_size = 2;

-- never: ComputeAfterSorting
SELECT k + 1 AS x, v + 1 AS y FROM a ORDER BY x DESC NULLS LAST, y ASC NULLS FIRST;

-- fires: ComputeAfterSorting
SELECT k AS x, v AS y FROM a ORDER BY x DESC NULLS LAST, y ASC NULLS FIRST;
