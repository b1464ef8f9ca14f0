-- include: ../../../rules/cases/schema.sql

-- fires: FilterBelowSort
SELECT * FROM (SELECT * FROM a ORDER BY v DESC NULLS LAST, k NULLS FIRST) t WHERE k > 1 OR k IS NULL LIMIT 3;

-- never: FilterBelowSort
SELECT * FROM (SELECT * FROM a ORDER BY v, k LIMIT 3) t WHERE k > 1;
-- never: FilterBelowSort
SELECT * FROM (SELECT * FROM a ORDER BY v, k OFFSET 3) t WHERE k > 1;

-- The outer sort is the innermost of three layers.
-- fires: SortTwice
SELECT * FROM (SELECT * FROM a ORDER BY k) t ORDER BY v DESC, k LIMIT 3 OFFSET 2;

-- never: SortTwice
SELECT * FROM (SELECT * FROM a ORDER BY k, v LIMIT 4) t ORDER BY v;

-- fires: FetchNothing
SELECT * FROM a ORDER BY k LIMIT 0 OFFSET 1;

-- fires: FetchTwice
SELECT * FROM (SELECT * FROM a ORDER BY v DESC NULLS LAST, k LIMIT 5 OFFSET 1) t LIMIT 2;

-- An offset lies between the limits.
-- never: FetchTwice
SELECT * FROM (SELECT * FROM a ORDER BY v, k LIMIT 5) t LIMIT 2 OFFSET 4;

-- fires: SkipTwice
SELECT * FROM (SELECT * FROM a ORDER BY v, k OFFSET 2) t LIMIT 2 OFFSET 3;

-- The projection drops the sort's key.
-- fires: FetchBelowProject
SELECT k + 1 FROM (SELECT * FROM a ORDER BY v NULLS FIRST, k) t LIMIT 3;

-- fires: SortBelowProject
SELECT v, k * 2 FROM a ORDER BY v DESC NULLS LAST, k NULLS FIRST LIMIT 4 OFFSET 1;

-- fires: SortBelowProject
SELECT v * 3, k + 1 AS j FROM a ORDER BY j DESC, v LIMIT 4;

-- Calcite needs this projection for the key.
-- never: SortBelowProject
SELECT k + 1 AS j FROM a ORDER BY j;

-- fires: FetchBelowSkip
SELECT * FROM a ORDER BY v NULLS FIRST, k DESC LIMIT 3 OFFSET 1;

-- Their sum is no int.
-- never: FetchBelowSkip
SELECT * FROM a ORDER BY v, k LIMIT 2147483647 OFFSET 1;

-- fires: TopOfEachBranch
SELECT * FROM a UNION ALL SELECT * FROM b UNION ALL SELECT * FROM c ORDER BY v DESC NULLS LAST, k NULLS FIRST LIMIT 4;

-- The limit cuts between rows that tie.
-- fires: TopOfEachBranch
SELECT * FROM a UNION ALL SELECT * FROM b ORDER BY k LIMIT 2;

-- never: TopOfEachBranch
(SELECT * FROM a ORDER BY v, k LIMIT 2) UNION ALL (SELECT * FROM b ORDER BY v, k LIMIT 3) ORDER BY v, k LIMIT 3;

-- fires: FetchFromEachBranch
SELECT * FROM a UNION ALL SELECT * FROM b LIMIT 3;

-- fires: SortByKeyOnly
SELECT * FROM emp ORDER BY id DESC, pay LIMIT 3;
