-- include: schema.sql

-- fires: ProjectMerge
SELECT total * 2 AS twice, k FROM (SELECT k, k + v AS total FROM a) AS s;

-- There is only one projection.
-- never: ProjectMerge
SELECT k + v AS total FROM a;

-- fires: ProjectAggregateMerge
SELECT high FROM (SELECT k, SUM(v) AS total, MAX(v) AS high FROM a GROUP BY k) AS s;

-- never: ProjectAggregateMerge
SELECT total + high AS mixed FROM (SELECT k, SUM(v) AS total, MAX(v) AS high FROM a GROUP BY k) AS s;

-- fires: ProjectFilterTranspose
-- engines: datafusion, calcite
SELECT k + v AS total FROM a WHERE k + v > 11;

-- fires: ProjectFilterTranspose
-- engines: cockroach
SELECT COALESCE(k, v) AS known FROM a WHERE COALESCE(k, v) > 1;

-- The filter reads what the projection drops.
-- never: ProjectFilterTranspose
SELECT k + 1 AS n FROM a WHERE v > 11;

-- fires: ProjectRemove
SELECT k, v FROM a;

-- never: ProjectRemove
-- engines: datafusion, calcite
SELECT v FROM a;

-- never: ProjectRemove
-- engines: cockroach
SELECT k + v AS total FROM a;

-- fires: ProjectScalarAggregateMerge
SELECT high FROM (SELECT SUM(v) AS total, MAX(v) AS high FROM a) AS s;

-- never: ProjectScalarAggregateMerge
SELECT total + high AS mixed FROM (SELECT SUM(v) AS total, MAX(v) AS high FROM a) AS s;

-- fires: ProjectUnionTranspose
SELECT k + v AS total FROM (SELECT k, v FROM a UNION ALL SELECT k, v FROM b) AS s;

-- never: ProjectUnionTranspose
SELECT k + v AS total FROM (SELECT k, v FROM a UNION SELECT k, v FROM b) AS s;

-- fires: PruneFilterInput
SELECT id + 1 AS n FROM emp WHERE pay > 30;

-- There is no filter.
-- never: PruneFilterInput
SELECT id + 1 AS n FROM emp;

-- fires: ProjectJoinTranspose
SELECT e.pay + d.budget AS total FROM emp AS e JOIN dept AS d ON e.dept = d.id;

-- fires: ProjectLeftJoinTranspose
SELECT e.pay + COALESCE(d.budget, 7) AS total FROM emp AS e LEFT JOIN dept AS d ON e.dept = d.id;

-- A full join pads its left input too.
-- never: ProjectJoinTranspose, ProjectLeftJoinTranspose
SELECT e.pay + d.budget AS total FROM emp AS e FULL JOIN dept AS d ON e.dept = d.id;

-- fires: JoinProjectTranspose[Join]
SELECT s.twice, b.v FROM (SELECT k, v * 2 AS twice FROM a) AS s JOIN b ON s.k = b.k;

-- fires: JoinProjectTranspose[LeftJoin]
SELECT s.twice, b.v FROM (SELECT k, v * 2 AS twice FROM a) AS s LEFT JOIN b ON s.k = b.k;

-- never: JoinProjectTranspose
SELECT s.hit, b.v FROM (SELECT k, 1 AS hit FROM a) AS s RIGHT JOIN b ON s.k = b.k;

-- fires: JoinProjectRightTranspose[Join]
SELECT a.v, s.twice FROM a JOIN (SELECT k, v * 2 AS twice FROM b) AS s ON a.k = s.k;

-- fires: JoinProjectRightTranspose[RightJoin]
SELECT a.v, s.twice FROM a RIGHT JOIN (SELECT k, v * 2 AS twice FROM b) AS s ON a.k = s.k;

-- never: JoinProjectRightTranspose
SELECT a.v, s.hit FROM a LEFT JOIN (SELECT k, 1 AS hit FROM b) AS s ON a.k = s.k;

-- fires: PullProjectAboveLeftJoin
-- engines: datafusion, calcite
SELECT a.k, s.twice FROM a LEFT JOIN (SELECT k, v * 2 AS twice FROM b) AS s ON a.k = s.k;

-- fires: PullProjectAboveLeftJoin
-- engines: cockroach
SELECT a.k, s.big FROM a LEFT JOIN (SELECT k, v > 15 AS big FROM b) AS s ON a.k = s.k;

-- A constant would show up in padded rows.
-- never: PullProjectAboveLeftJoin
SELECT a.k, s.hit FROM a LEFT JOIN (SELECT k, 1 AS hit FROM b) AS s ON a.k = s.k;

-- fires: PullProjectAboveRightJoin[RightJoin]
-- engines: datafusion, calcite
SELECT s.twice, b.v FROM (SELECT k, v * 2 AS twice FROM a) AS s RIGHT JOIN b ON s.k = b.k;

-- fires: PullProjectAboveRightJoin[RightJoin]
-- engines: cockroach
SELECT s.big, b.v FROM (SELECT k, v > 15 AS big FROM a) AS s RIGHT JOIN b ON s.k = b.k;

-- fires: PullProjectAboveRightJoin[FullJoin]
-- engines: datafusion, calcite
SELECT s.twice, b.v FROM (SELECT k, v * 2 AS twice FROM a) AS s FULL JOIN b ON s.k = b.k;

-- fires: PullProjectAboveRightJoin[FullJoin]
-- engines: cockroach
SELECT s.big, b.v FROM (SELECT k, v > 15 AS big FROM a) AS s FULL JOIN b ON s.k = b.k;

-- A constant would show up in padded rows.
-- never: PullProjectAboveRightJoin
SELECT s.hit, b.v FROM (SELECT k, 1 AS hit FROM a) AS s RIGHT JOIN b ON s.k = b.k;

-- fires: JoinPushExpressions
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON COALESCE(a.k, 5) = b.k;

-- There is no key to compute.
-- never: JoinPushExpressions
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k < b.k;
