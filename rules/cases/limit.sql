-- include: schema.sql

-- fires: LimitZero
-- rows: 0
SELECT k, v FROM a LIMIT 0;

-- never: LimitZero
SELECT id FROM emp ORDER BY id LIMIT 1;

-- fires: OffsetZero
-- engines: calcite, cockroach
SELECT id FROM emp ORDER BY id DESC OFFSET 0;

-- never: OffsetZero
-- engines: calcite, cockroach
SELECT id FROM emp ORDER BY id DESC OFFSET 1;

-- fires: LimitMerge
-- rows: 2
SELECT * FROM (SELECT * FROM emp ORDER BY id LIMIT 2) AS s LIMIT 5;

-- fires: LimitMerge
SELECT COUNT(*) AS n FROM (SELECT * FROM (SELECT * FROM emp LIMIT 5) AS s LIMIT 2) AS t;

-- never: LimitMerge
SELECT COUNT(*) AS n FROM (SELECT * FROM (SELECT * FROM emp LIMIT 5) AS s LIMIT 3 OFFSET 4) AS t;

-- fires: OffsetMerge
SELECT COUNT(*) AS n FROM (SELECT * FROM (SELECT * FROM emp OFFSET 2) AS s OFFSET 1) AS t;

-- never: OffsetMerge
SELECT COUNT(*) AS n FROM (SELECT * FROM (SELECT * FROM emp LIMIT 3 OFFSET 2) AS s OFFSET 1) AS t;

-- fires: LimitOffsetTranspose
-- rows: 3
SELECT id, pay FROM emp ORDER BY id DESC LIMIT 3 OFFSET 2;

-- never: LimitOffsetTranspose
SELECT id, pay FROM emp ORDER BY id DESC LIMIT 3;

-- fires: LimitProjectTranspose
SELECT k + v AS total FROM a LIMIT 20;

-- never: LimitProjectTranspose
SELECT COUNT(*) OVER (PARTITION BY dept) AS n, id FROM emp ORDER BY id LIMIT 2;

-- fires: OffsetProjectTranspose
SELECT k + v AS total FROM a OFFSET 20;

-- never: OffsetProjectTranspose
SELECT COUNT(*) OVER (PARTITION BY dept) AS n, id FROM emp ORDER BY id OFFSET 2;

-- fires: LimitUnionTranspose
SELECT COUNT(*) AS n FROM (SELECT k, v FROM a UNION ALL SELECT k, v FROM b LIMIT 3) AS s;

-- never: LimitUnionTranspose
SELECT COUNT(*) AS n FROM (SELECT k, v FROM a UNION SELECT k, v FROM b LIMIT 3) AS s;

-- fires: LimitLeftJoinTranspose[LeftJoin]
SELECT COUNT(*) AS n FROM (SELECT a.v AS av, b.v AS bv FROM a LEFT JOIN b ON a.k = b.k LIMIT 3) AS s;

-- fires: LimitLeftJoinTranspose[MarkJoin]
-- after: LimitProjectTranspose
SELECT k, EXISTS (SELECT 1 FROM b WHERE b.k = a.k) AS hit FROM a LIMIT 20;

-- never: LimitLeftJoinTranspose
SELECT COUNT(*) AS n FROM (SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k LIMIT 3) AS s;

-- fires: LimitRightJoinTranspose
SELECT COUNT(*) AS n FROM (SELECT a.v AS av, b.v AS bv FROM a RIGHT JOIN b ON a.k = b.k LIMIT 3) AS s;

-- never: LimitRightJoinTranspose
SELECT COUNT(*) AS n FROM (SELECT a.v AS av, b.v AS bv FROM a FULL JOIN b ON a.k = b.k LIMIT 3) AS s;

-- fires: LimitCrossJoinTranspose
SELECT COUNT(*) AS n FROM (SELECT a.v AS av, b.v AS bv FROM a CROSS JOIN b LIMIT 3) AS s;

-- never: LimitCrossJoinTranspose
SELECT COUNT(*) AS n FROM (SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.v < b.v LIMIT 3) AS s;

-- fires: RemoveLimitInSemiJoin
-- engines: datafusion, calcite
SELECT k, v FROM a WHERE EXISTS (SELECT * FROM b LIMIT 1);

-- fires: RemoveLimitInSemiJoin
-- engines: cockroach
SELECT k, v FROM a WHERE EXISTS (SELECT * FROM (SELECT * FROM b LIMIT 1) AS s WHERE a.k > 1);

-- never: RemoveLimitInSemiJoin
SELECT k, v FROM a WHERE k IN (SELECT id FROM dept ORDER BY id LIMIT 1);

-- fires: RemoveLimitOfSingleRow
SELECT MAX(v) AS high FROM a LIMIT 5;

-- never: RemoveLimitOfSingleRow
-- rows: 0
SELECT MAX(v) AS high FROM a LIMIT 0;

-- never: RemoveLimitOfSingleRow
SELECT k, MAX(v) AS high FROM a GROUP BY k LIMIT 9;
