-- include: ../../../rules/cases/schema.sql

-- A sum that can be NULL, which Calcite writes with a count.
-- fires: FilterBelowWindow
SELECT * FROM (SELECT k, v, SUM(v) OVER (PARTITION BY k) AS s FROM a) t WHERE k > 1 AND (s IS NULL OR s > 5);

-- fires: FilterBelowWindow
SELECT * FROM (
  SELECT RANK() OVER (PARTITION BY k + 1 ORDER BY v DESC NULLS LAST) AS r, k, v,
    COUNT(v) OVER (PARTITION BY k + 1 ORDER BY v NULLS FIRST) AS n
  FROM a) t
WHERE k + 1 < 4;

-- fires: FilterBelowWindow
SELECT * FROM (
  SELECT dept, SUM(pay) OVER (PARTITION BY dept ORDER BY pay RANGE 30 PRECEDING) AS s FROM emp) t
WHERE dept < 3;

-- Of two partition keys, the filter passes only the last.
-- fires: FilterBelowWindow
SELECT * FROM (SELECT k, v, MAX(k) OVER (PARTITION BY v) AS m, MIN(v) OVER (PARTITION BY k) AS n FROM a) t WHERE k = 2 OR k = 4;

-- never: FilterBelowWindow
SELECT * FROM (SELECT k, v, COUNT(*) OVER (PARTITION BY k) AS n FROM a) t WHERE v > 10;

-- These depend on how ties fall.
-- never: FilterBelowWindow
SELECT * FROM (SELECT k, ROW_NUMBER() OVER (PARTITION BY k ORDER BY v) AS n FROM a) t WHERE k > 1;
-- never: FilterBelowWindow
SELECT * FROM (SELECT k, COUNT(*) OVER (PARTITION BY k ORDER BY v ROWS 1 PRECEDING) AS n FROM a) t WHERE k > 1;

-- never: FilterBelowWindow
SELECT * FROM (
  SELECT k, COUNT(*) OVER (PARTITION BY k ORDER BY v RANGE UNBOUNDED PRECEDING EXCLUDE TIES) AS n FROM a) t
WHERE k > 1;

-- The window lies under a projection in the same node.
-- fires: WindowAboveProject
SELECT w + AVG(w) OVER (PARTITION BY j), DENSE_RANK() OVER (ORDER BY w) FROM (SELECT k + 1 AS j, v * 2 AS w FROM a) t;

-- after: FilterNothing
-- fires: WindowOverNothing
SELECT x, 1 + COUNT(*) OVER () FROM (SELECT * FROM (VALUES (1)) v (x) WHERE FALSE) t;

-- fires: WindowSumToJoin
SELECT v, 2 * SUM(v) OVER (PARTITION BY k) FROM a;

-- A running sum is not the partition's.
-- never: WindowSumToJoin
SELECT v, SUM(v) OVER (PARTITION BY k ORDER BY v) FROM a;

-- fires: JoinToWindow
SELECT * FROM a JOIN (SELECT k, SUM(v) AS s, COUNT(*) AS n, MIN(v) AS m FROM a GROUP BY k) g ON a.k = g.k;

-- never: JoinToWindow
SELECT * FROM a JOIN (SELECT k, COUNT(DISTINCT v) AS n FROM a GROUP BY k) g ON a.k = g.k;

-- fires: SplitDistinct
SELECT k, COUNT(DISTINCT v), SUM(DISTINCT v) FROM a GROUP BY k;

-- never: SplitDistinct
SELECT k, COUNT(DISTINCT v), SUM(v) FROM a GROUP BY k;
-- never: SplitDistinct
SELECT k, COUNT(DISTINCT v), SUM(DISTINCT v + k) FROM a GROUP BY k;
-- never: SplitDistinct
SELECT k, COUNT(DISTINCT v) FILTER (WHERE v > k * 9) FROM a GROUP BY k;

-- fires: FuseDistinctSum
SELECT SUM(w) FROM (SELECT DISTINCT v + 1 AS w FROM a) t;
