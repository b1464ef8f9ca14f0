-- include: schema.sql

-- fires: NotInToAntiJoin
SELECT id FROM emp WHERE id NOT IN (SELECT code FROM dept WHERE code IS NOT NULL);

-- never: NotInToAntiJoin
-- rows: 0
SELECT id FROM emp WHERE id NOT IN (SELECT code FROM dept);

-- never: NotInToAntiJoin
-- rows: 1
SELECT id FROM emp WHERE boss NOT IN (SELECT id FROM dept);

-- fires: MarkJoinToSemiJoin
-- after: FilterProjectTranspose, ProjectMerge
SELECT k, v FROM (SELECT k, v, EXISTS (SELECT 1 FROM b WHERE b.k = a.k) AS hit FROM a) AS s WHERE hit;

-- never: MarkJoinToSemiJoin
SELECT k, v FROM a WHERE EXISTS (SELECT 1 FROM b WHERE b.k = a.k) OR v = 5;

-- fires: SemiJoinAggregateTranspose
SELECT k, total FROM (SELECT k, SUM(v) AS total FROM a GROUP BY k) AS s WHERE k IN (SELECT k FROM b);

-- never: SemiJoinAggregateTranspose
SELECT k, high FROM (SELECT k, MAX(v) AS high FROM a GROUP BY k) AS s WHERE high IN (SELECT v FROM b);

-- fires: SemiJoinProjectTranspose
SELECT n, v FROM (SELECT k + 1 AS n, v FROM a) AS s WHERE EXISTS (SELECT 1 FROM b WHERE b.k = s.n);

-- fires: SemiJoinFilterTranspose
SELECT k, v FROM (SELECT * FROM a WHERE v > 10) AS s WHERE k IN (SELECT k FROM b);

-- The limit must count the rows before the join.
-- never: SemiJoinProjectTranspose, SemiJoinFilterTranspose
SELECT n FROM (SELECT id + 1 AS n FROM emp WHERE pay > 20 ORDER BY n LIMIT 3) AS s WHERE n IN (SELECT k FROM b);

-- fires: MarkJoinToAntiJoin
-- after: FilterProjectTranspose, ProjectMerge
SELECT k, v FROM (SELECT k, v, EXISTS (SELECT 1 FROM b WHERE b.k = a.k) AS hit FROM a) AS s WHERE NOT hit;

-- never: MarkJoinToAntiJoin
-- after: FilterProjectTranspose, ProjectMerge
SELECT k, v FROM (SELECT k, v, k IN (SELECT k FROM b) AS hit FROM a) AS s WHERE NOT hit;

-- fires: RemoveUnusedMarkJoin
-- after: ProjectMerge
SELECT k + v AS total FROM (SELECT k, v, EXISTS (SELECT 1 FROM b WHERE b.k = a.k) AS hit FROM a) AS s;

-- never: RemoveUnusedMarkJoin
SELECT k, EXISTS (SELECT 1 FROM b WHERE b.k = a.k) AS hit FROM a;

-- fires: AntiJoinAggregateTranspose
SELECT k, total FROM (SELECT k, SUM(v) AS total FROM a GROUP BY k) AS s WHERE NOT EXISTS (SELECT 1 FROM b WHERE b.k = s.k);

-- never: AntiJoinAggregateTranspose
SELECT k, total FROM (SELECT k, SUM(v) AS total FROM a GROUP BY k) AS s WHERE NOT EXISTS (SELECT 1 FROM b WHERE b.v = s.total);

-- fires: AntiJoinProjectTranspose
SELECT n, v FROM (SELECT k + 1 AS n, v FROM a) AS s WHERE NOT EXISTS (SELECT 1 FROM b WHERE b.k = s.n);

-- The limit must count the rows before the join.
-- never: AntiJoinProjectTranspose
SELECT n FROM (SELECT id + 1 AS n FROM emp ORDER BY n LIMIT 3) AS s WHERE NOT EXISTS (SELECT 1 FROM b WHERE b.k = s.n);

-- fires: RemoveAggregateInSemiJoin[SemiJoin]
SELECT k, v FROM a WHERE k IN (SELECT k FROM b GROUP BY k);

-- fires: RemoveAggregateInSemiJoin[AntiJoin]
SELECT k, v FROM a WHERE NOT EXISTS (SELECT * FROM (SELECT k, MAX(v) AS high FROM b GROUP BY k) AS s WHERE s.k = a.k);

-- never: RemoveAggregateInSemiJoin
SELECT k, v FROM a WHERE v IN (SELECT MAX(v) FROM b GROUP BY k);

-- fires: RemoveForeignKeySemiJoin
-- rows: 6
SELECT id, pay FROM emp WHERE dept IN (SELECT id FROM dept);

-- never: RemoveForeignKeySemiJoin
SELECT id, pay FROM emp WHERE dept IN (SELECT id FROM dept WHERE budget > 50);

-- fires: RemoveForeignKeyAntiJoin
-- rows: 1
SELECT id, pay FROM emp AS e WHERE NOT EXISTS (SELECT 1 FROM dept AS d WHERE d.id = e.dept);

-- No foreign key is declared on boss.
-- never: RemoveForeignKeyAntiJoin
SELECT id, pay FROM emp AS e WHERE NOT EXISTS (SELECT 1 FROM dept AS d WHERE d.id = e.boss);

-- fires: SemiJoinToJoin
SELECT k, v FROM a WHERE k IN (SELECT k FROM b);

-- Several distinct values could match one row.
-- never: SemiJoinToJoin
SELECT k, v FROM a WHERE EXISTS (SELECT 1 FROM b WHERE b.k = a.k AND b.v > a.v);

-- fires: RemoveRedundantSemiJoin
-- after: JoinAddRedundantSemiJoin
-- engines: datafusion, calcite
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k;

-- fires: RemoveRedundantSemiJoin
-- engines: cockroach
SELECT s.v, b.k FROM (SELECT * FROM a WHERE k IN (SELECT k FROM b)) AS s JOIN b ON s.k = b.k;

-- never: RemoveRedundantSemiJoin
SELECT s.v AS sv, b.v AS bv FROM (SELECT * FROM a WHERE k IN (SELECT k FROM c)) AS s JOIN b ON s.k = b.k;

-- fires: LeftJoinAddRedundantSemiJoin
SELECT a.v AS av, b.v AS bv FROM a LEFT JOIN b ON a.k = b.k;

-- A full join keeps the right rows that do not match.
-- never: LeftJoinAddRedundantSemiJoin
SELECT a.v AS av, b.v AS bv FROM a FULL JOIN b ON a.k = b.k;

-- fires: ExpandAntiJoinDisjunction
SELECT k, v FROM a WHERE NOT EXISTS (SELECT 1 FROM b WHERE b.k = a.k OR b.v = a.v);

-- never: ExpandAntiJoinDisjunction
SELECT k, v FROM a WHERE EXISTS (SELECT 1 FROM b WHERE b.k = a.k OR b.v = a.v);
