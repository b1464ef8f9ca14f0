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

-- fires: RightSemiJoinToSemiJoin
-- engines: datafusion
SELECT b.k, b.v FROM a RIGHT SEMI JOIN b ON a.k = b.k AND a.v < b.v;

-- fires: SemiJoinAggregateTranspose
SELECT k, total FROM (SELECT k, SUM(v) AS total FROM a GROUP BY k) AS s WHERE k IN (SELECT k FROM b);

-- never: SemiJoinAggregateTranspose
SELECT k, total FROM (SELECT k, SUM(v) AS total FROM a GROUP BY k) AS s WHERE total IN (SELECT v FROM b);

-- fires: SemiJoinProjectTranspose
SELECT n, v FROM (SELECT k + 1 AS n, v FROM a) AS s WHERE EXISTS (SELECT 1 FROM b WHERE b.k = s.n);

-- fires: SemiJoinFilterTranspose
SELECT k, v FROM (SELECT * FROM a WHERE v > 10) AS s WHERE k IN (SELECT k FROM b);

-- fires: SemiJoinJoinTranspose
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k WHERE a.v IN (SELECT v FROM c);

-- never: SemiJoinJoinTranspose
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k WHERE a.v + b.v IN (SELECT v FROM c);
