-- include: schema.sql

-- fires: FilterReduceFalse
SELECT k, v FROM a WHERE FALSE;

-- Some rows pass.
-- never: FilterReduceFalse
SELECT k, v FROM a WHERE v > 10;

-- fires: FilterReduceTrue
-- engines: datafusion, cockroach
SELECT k, v FROM a WHERE TRUE;

-- This drops the rows where v is NULL.
-- never: FilterReduceTrue
-- rows: 6
SELECT k, v FROM a WHERE v > 10 OR NOT (v > 10);

-- fires: FilterMerge
SELECT k, v FROM (SELECT * FROM a WHERE v > 5) AS s WHERE k < 3;

-- The limit must count the rows before the upper filter.
-- never: FilterMerge
SELECT id FROM (SELECT * FROM emp WHERE pay > 20 ORDER BY id LIMIT 3) AS s WHERE pay < 50;

-- fires: FilterProjectTranspose
SELECT total FROM (SELECT k + v AS total FROM a) AS s WHERE total > 11;

-- The filter is below the projection already.
-- never: FilterProjectTranspose
SELECT k + v AS total FROM a WHERE v > 10;

-- fires: FilterAggregateTranspose
SELECT k, SUM(v) AS total FROM a GROUP BY k HAVING k < 4 AND SUM(v) > 20;

-- never: FilterAggregateTranspose
SELECT k, SUM(v) AS total FROM a GROUP BY k HAVING SUM(v) > 20;

-- The grand total has a NULL key, and counts every row.
-- never: FilterAggregateTranspose
SELECT k, SUM(v) AS total FROM a GROUP BY ROLLUP (k) HAVING k IS NULL;

-- fires: FilterIntoJoin
SELECT a.v AS av, b.v AS bv FROM a, b WHERE a.k = b.k AND a.v < b.v;

-- never: FilterIntoJoin
SELECT a.v AS av, b.v AS bv FROM a LEFT JOIN b ON a.k = b.k WHERE a.v < b.v;

-- fires: PushFilterIntoLeftJoinLeft
SELECT a.v AS av, b.v AS bv FROM a LEFT JOIN b ON a.k = b.k WHERE a.v > 10 AND b.v IS DISTINCT FROM 15;

-- never: PushFilterIntoLeftJoinLeft
SELECT a.v AS av, b.v AS bv FROM a LEFT JOIN b ON a.k = b.k WHERE b.v IS NULL;

-- fires: FilterSetOpTranspose[Union]
SELECT * FROM (SELECT k, v FROM a UNION ALL SELECT v, k FROM b UNION ALL SELECT k, v FROM c) AS s WHERE v > 5;

-- fires: FilterSetOpTranspose[UnionDistinct]
SELECT * FROM (SELECT k, v FROM a UNION SELECT k, v FROM b) AS s WHERE v > 5;

-- fires: FilterSetOpTranspose[IntersectDistinct]
SELECT * FROM (SELECT k, v FROM a INTERSECT SELECT k, v FROM b) AS s WHERE v > 10;

-- fires: FilterSetOpTranspose[ExceptDistinct]
SELECT * FROM (SELECT k, v FROM a EXCEPT SELECT k, v FROM b) AS s WHERE v > 5;

-- fires: FilterSetOpTranspose[IntersectAll]
-- engines: calcite, cockroach
SELECT * FROM (SELECT k, v FROM a INTERSECT ALL SELECT k, v FROM b) AS s WHERE v > 5;

-- fires: FilterSetOpTranspose[ExceptAll]
-- engines: calcite, cockroach
SELECT * FROM (SELECT k, v FROM a EXCEPT ALL SELECT k, v FROM b) AS s WHERE v > 5;

-- The limit must count the rows before the filter.
-- never: FilterSetOpTranspose
SELECT k FROM (SELECT k FROM a UNION SELECT k FROM b ORDER BY k LIMIT 9) AS s WHERE k > 1;

-- fires: PushFilterIntoRightJoinRight
SELECT a.v AS av, b.v AS bv FROM a RIGHT JOIN b ON a.k = b.k WHERE b.v > 10 AND a.v IS DISTINCT FROM 30;

-- never: PushFilterIntoRightJoinRight
SELECT a.v AS av, b.v AS bv FROM a RIGHT JOIN b ON a.k = b.k WHERE a.v IS NULL;

-- fires: FilterSemiJoinTranspose[SemiJoin]
SELECT k, v FROM (SELECT * FROM a WHERE k IN (SELECT k FROM b)) AS s WHERE v > 10;

-- fires: FilterSemiJoinTranspose[AntiJoin]
SELECT k, v FROM (SELECT * FROM a WHERE NOT EXISTS (SELECT 1 FROM b WHERE b.k = a.k)) AS s WHERE v > 10;

-- The join keeps k = 3 from the division.
-- never: FilterSemiJoinTranspose
SELECT k, v FROM (SELECT * FROM a WHERE k IN (SELECT k FROM b)) AS s WHERE 10 / (3 - k) > 5;

-- fires: FilterMarkJoinTranspose
-- after: FilterProjectTranspose, ProjectMerge
SELECT k, hit FROM (SELECT k, v, EXISTS (SELECT 1 FROM b WHERE b.k = a.k) AS hit FROM a) AS s WHERE v > 10;

-- never: FilterMarkJoinTranspose
SELECT k, v FROM a WHERE v = 5 OR EXISTS (SELECT 1 FROM b WHERE b.k = a.k);

-- fires: RemoveNotNullTest
SELECT k, v FROM (SELECT * FROM a WHERE v > 5) AS s WHERE v IS NOT NULL AND k < 3;

-- never: RemoveNotNullTest
SELECT e.id FROM dept AS d LEFT JOIN emp AS e ON e.dept = d.id WHERE e.pay IS NOT NULL;
