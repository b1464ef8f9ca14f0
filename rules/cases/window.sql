-- include: schema.sql

-- fires: FilterWindowTranspose
SELECT * FROM (SELECT k, v, SUM(v) OVER (PARTITION BY k) AS total FROM a) AS s WHERE k < 3 AND v > 10;

-- fires: FilterWindowTranspose
SELECT * FROM (SELECT id, dept, RANK() OVER (PARTITION BY dept ORDER BY pay DESC) AS place FROM emp) AS s WHERE dept = 1;

-- never: FilterWindowTranspose
SELECT * FROM (SELECT k, v, SUM(v) OVER (PARTITION BY k) AS total FROM a) AS s WHERE v > 10;

-- fires: SemiJoinWindowTranspose[SemiJoin]
SELECT * FROM (SELECT k, v, SUM(v) OVER (PARTITION BY k) AS total FROM a) AS s WHERE k IN (SELECT k FROM b);

-- fires: SemiJoinWindowTranspose[AntiJoin]
SELECT * FROM (SELECT k, v, SUM(v) OVER (PARTITION BY k) AS total FROM a) AS s WHERE NOT EXISTS (SELECT 1 FROM b WHERE b.k = s.k);

-- never: SemiJoinWindowTranspose
SELECT * FROM (SELECT k, v, SUM(v) OVER (PARTITION BY k) AS total FROM a) AS s WHERE v IN (SELECT v FROM b);

-- fires: RemoveUnusedWindow
-- after: ProjectMerge
SELECT k + v AS both_parts FROM (SELECT k, v, SUM(v) OVER (PARTITION BY k) AS total FROM a) AS s;

-- never: RemoveUnusedWindow
SELECT k, SUM(v) OVER (PARTITION BY k) AS total FROM a;

-- fires: ProjectWindowTranspose
SELECT dept, SUM(pay) OVER (PARTITION BY dept) AS total FROM emp;

-- Every column is read.
-- never: ProjectWindowTranspose
-- engines: datafusion, calcite
SELECT k, SUM(v) OVER (PARTITION BY k) AS total FROM a;

-- The numbers depend on the order of the rows.
-- never: ProjectWindowTranspose
-- engines: cockroach
SELECT k, ROW_NUMBER() OVER (PARTITION BY k) AS n FROM a;

-- fires: WindowToJoin[sum]
SELECT k, v, SUM(v) OVER (PARTITION BY k) AS total FROM a;

-- fires: WindowToJoin[min]
SELECT k, v, MIN(v) OVER (PARTITION BY k) AS low FROM a;

-- fires: WindowToJoin[max]
SELECT k, v, MAX(v) OVER (PARTITION BY k) AS high FROM a;

-- A running total differs from row to row.
-- never: WindowToJoin
SELECT k, v, SUM(v) OVER (PARTITION BY k ORDER BY v) AS total FROM a;
