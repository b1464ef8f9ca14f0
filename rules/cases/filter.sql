-- include: schema.sql

-- fires: FilterReduceFalse
SELECT k, v FROM a WHERE FALSE;

-- fires: FilterReduceTrue
-- engines: datafusion, cockroach
SELECT k, v FROM a WHERE TRUE;

-- This drops the rows where v is NULL.
-- never: FilterReduceTrue
-- rows: 6
SELECT k, v FROM a WHERE v > 10 OR NOT (v > 10);

-- fires: FilterMerge
SELECT k, v FROM (SELECT * FROM a WHERE v > 5) AS s WHERE k < 3;

-- fires: FilterProjectTranspose
SELECT total FROM (SELECT k + v AS total FROM a) AS s WHERE total > 11;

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
