-- include: schema.sql

-- fires: PruneEmptyFilter
-- after: FilterReduceFalse
SELECT k FROM (SELECT * FROM a WHERE FALSE) AS s WHERE v > 10;

-- fires: PruneEmptyProject
-- after: FilterReduceFalse
SELECT k + v AS total FROM a WHERE FALSE;

-- An aggregate with no key has a row even over no rows.
-- never: PruneEmptyFilter, PruneEmptyProject
-- after: FilterReduceFalse
-- rows: 1
SELECT n + 1 AS m FROM (SELECT COUNT(*) AS n FROM a WHERE FALSE) AS s WHERE n = 0;

-- fires: PruneEmptyUnion
-- after: FilterReduceFalse, PruneEmptyProject
SELECT k, v FROM a UNION ALL SELECT k, v FROM b WHERE FALSE;

-- The duplicates of a must still go.
-- never: PruneEmptyUnion
-- after: FilterReduceFalse, PruneEmptyProject
SELECT k, v FROM a EXCEPT SELECT k, v FROM b WHERE FALSE;

-- fires: PruneEmptyIntersect[IntersectDistinct]
-- after: FilterReduceFalse, PruneEmptyProject
SELECT k, v FROM a INTERSECT SELECT k, v FROM b WHERE FALSE;

-- fires: PruneEmptyMinus[ExceptDistinct]
-- after: FilterReduceFalse, PruneEmptyProject
SELECT k, v FROM a WHERE FALSE EXCEPT SELECT k, v FROM b;

-- never: PruneEmptyMinus
-- after: FilterReduceFalse, PruneEmptyProject
SELECT k, v FROM a EXCEPT SELECT k, v FROM b WHERE FALSE;

-- fires: PruneEmptyIntersect[IntersectAll]
-- after: FilterReduceFalse, PruneEmptyProject
-- engines: calcite, cockroach
SELECT k, v FROM a INTERSECT ALL SELECT k, v FROM b WHERE FALSE;

-- fires: PruneEmptyMinus[ExceptAll]
-- after: FilterReduceFalse, PruneEmptyProject
-- engines: calcite, cockroach
SELECT k, v FROM a WHERE FALSE EXCEPT ALL SELECT k, v FROM b;

-- fires: PruneEmptyLeftJoinRight
-- after: FilterReduceFalse, PruneEmptyProject
-- rows: 8
SELECT a.k, s.budget FROM a LEFT JOIN (SELECT * FROM dept WHERE FALSE) AS s ON a.k = s.id;

-- fires: PruneEmptyAntiJoinRight
-- after: FilterReduceFalse, PruneEmptyProject
-- rows: 8
SELECT k, v FROM a WHERE NOT EXISTS (SELECT 1 FROM (SELECT * FROM b WHERE FALSE) AS s WHERE s.k = a.k);

-- fires: CountEmpty
-- after: FilterReduceFalse, PruneEmptyProject
-- rows: 1
SELECT COUNT(*) AS n FROM a WHERE FALSE;

-- With a key there is no group to count.
-- never: CountEmpty
-- after: FilterReduceFalse, PruneEmptyProject
-- rows: 0
SELECT COUNT(*) AS n FROM a WHERE FALSE GROUP BY k;

-- fires: PruneEmptyJoinLeft[Join]
-- after: FilterReduceFalse, PruneEmptyProject
SELECT s.k, b.v FROM (SELECT * FROM a WHERE FALSE) AS s JOIN b ON s.k = b.k;

-- fires: PruneEmptyJoinLeft[LeftJoin]
-- after: FilterReduceFalse, PruneEmptyProject
SELECT s.k, b.v FROM (SELECT * FROM a WHERE FALSE) AS s LEFT JOIN b ON s.k = b.k;

-- fires: PruneEmptyJoinLeft[SemiJoin]
-- after: FilterReduceFalse, PruneEmptyProject
SELECT k, v FROM (SELECT * FROM a WHERE FALSE) AS s WHERE EXISTS (SELECT 1 FROM b WHERE b.k = s.k);

-- fires: PruneEmptyJoinLeft[AntiJoin]
-- after: FilterReduceFalse, PruneEmptyProject
SELECT k, v FROM (SELECT * FROM a WHERE FALSE) AS s WHERE NOT EXISTS (SELECT 1 FROM b WHERE b.k = s.k);

-- fires: PruneEmptyJoinLeft[MarkJoin]
-- after: FilterReduceFalse, PruneEmptyProject
SELECT k, v FROM (SELECT * FROM a WHERE FALSE) AS s WHERE v = 5 OR EXISTS (SELECT 1 FROM b WHERE b.k = s.k);

-- never: PruneEmptyJoinLeft
-- after: FilterReduceFalse, PruneEmptyProject
-- rows: 8
SELECT s.k, b.v FROM (SELECT * FROM a WHERE FALSE) AS s RIGHT JOIN b ON s.k = b.k;

-- fires: PruneEmptyJoinRight[Join]
-- after: FilterReduceFalse, PruneEmptyProject
SELECT a.k, s.v FROM a JOIN (SELECT * FROM b WHERE FALSE) AS s ON a.k = s.k;

-- fires: PruneEmptyJoinRight[RightJoin]
-- after: FilterReduceFalse, PruneEmptyProject
SELECT a.k, s.v FROM a RIGHT JOIN (SELECT * FROM b WHERE FALSE) AS s ON a.k = s.k;

-- fires: PruneEmptyJoinRight[SemiJoin]
-- after: FilterReduceFalse, PruneEmptyProject
SELECT k, v FROM a WHERE EXISTS (SELECT 1 FROM (SELECT * FROM b WHERE FALSE) AS s WHERE s.k = a.k);

-- never: PruneEmptyJoinRight
-- after: FilterReduceFalse, PruneEmptyProject
-- rows: 8
SELECT a.k, s.v FROM a LEFT JOIN (SELECT * FROM b WHERE FALSE) AS s ON a.k = s.k;

-- fires: PruneEmptyOuterJoinLeft[RightJoin]
-- after: FilterReduceFalse, PruneEmptyProject
-- rows: 8
SELECT s.budget, b.v FROM (SELECT * FROM dept WHERE FALSE) AS s RIGHT JOIN b ON s.id = b.k;

-- fires: PruneEmptyOuterJoinLeft[FullJoin]
-- after: FilterReduceFalse, PruneEmptyProject
-- rows: 8
SELECT s.budget, b.v FROM (SELECT * FROM dept WHERE FALSE) AS s FULL JOIN b ON s.id = b.k;

-- A left join does not preserve its right input.
-- never: PruneEmptyOuterJoinLeft
-- after: FilterReduceFalse, PruneEmptyProject
SELECT s.k, b.v FROM (SELECT * FROM a WHERE FALSE) AS s LEFT JOIN b ON s.k = b.k;

-- fires: PruneEmptyFullJoinRight
-- after: FilterReduceFalse, PruneEmptyProject
-- rows: 8
SELECT a.k, s.budget FROM a FULL JOIN (SELECT * FROM dept WHERE FALSE) AS s ON a.k = s.id;

-- An inner join pads nothing.
-- never: PruneEmptyLeftJoinRight, PruneEmptyFullJoinRight
-- after: FilterReduceFalse, PruneEmptyProject
SELECT a.k, s.v FROM a JOIN (SELECT * FROM b WHERE FALSE) AS s ON a.k = s.k;

-- fires: PruneEmptyMarkJoinRight
-- after: FilterReduceFalse, PruneEmptyProject
-- rows: 1
SELECT k, v FROM a WHERE v = 5 OR EXISTS (SELECT 1 FROM (SELECT * FROM b WHERE FALSE) AS s WHERE s.k = a.k);

-- A semi join keeps no row.
-- never: PruneEmptyAntiJoinRight, PruneEmptyMarkJoinRight
-- after: FilterReduceFalse, PruneEmptyProject
SELECT k, v FROM a WHERE EXISTS (SELECT 1 FROM (SELECT * FROM b WHERE FALSE) AS s WHERE s.k = a.k);

-- fires: PruneEmptyAggregate
-- after: FilterReduceFalse, PruneEmptyProject
SELECT k, SUM(v) AS total FROM a WHERE FALSE GROUP BY k;

-- never: PruneEmptyAggregate
-- after: FilterReduceFalse, PruneEmptyProject
-- rows: 1
SELECT SUM(v) AS total FROM a WHERE FALSE;

-- fires: AggregateEmpty[sum]
-- after: FilterReduceFalse, PruneEmptyProject
-- rows: 1
SELECT SUM(v) AS total FROM a WHERE FALSE;

-- fires: AggregateEmpty[min]
-- after: FilterReduceFalse, PruneEmptyProject
SELECT MIN(v) AS low FROM a WHERE FALSE;

-- fires: AggregateEmpty[max]
-- after: FilterReduceFalse, PruneEmptyProject
SELECT MAX(v) AS high FROM a WHERE FALSE;

-- never: AggregateEmpty
-- after: FilterReduceFalse, PruneEmptyProject
SELECT COUNT(v) AS n FROM a WHERE FALSE;

-- fires: PruneEmptyToDistinct[UnionDistinct]
-- after: FilterReduceFalse, PruneEmptyProject
-- rows: 7
SELECT k, v FROM a UNION SELECT k, v FROM b WHERE FALSE;

-- fires: PruneEmptyToDistinct[ExceptDistinct]
-- after: FilterReduceFalse, PruneEmptyProject
-- rows: 7
SELECT k, v FROM a EXCEPT SELECT k, v FROM b WHERE FALSE;

-- fires: PruneEmptyExceptAllRight
-- after: FilterReduceFalse, PruneEmptyProject
-- engines: calcite, cockroach
-- rows: 8
SELECT k, v FROM a EXCEPT ALL SELECT k, v FROM b WHERE FALSE;

-- EXCEPT must still remove duplicates.
-- never: PruneEmptyExceptAllRight
-- after: FilterReduceFalse, PruneEmptyProject
-- engines: calcite, cockroach
SELECT k, v FROM a EXCEPT SELECT k, v FROM b WHERE FALSE;

-- UNION ALL keeps duplicates.
-- never: PruneEmptyToDistinct
-- after: FilterReduceFalse, PruneEmptyProject
SELECT k, v FROM a UNION ALL SELECT k, v FROM b WHERE FALSE;

-- fires: PruneEmptyIntersectLeft[IntersectDistinct]
-- after: FilterReduceFalse, PruneEmptyProject
SELECT k, v FROM a WHERE FALSE INTERSECT SELECT k, v FROM b;

-- fires: PruneEmptyIntersectLeft[IntersectAll]
-- after: FilterReduceFalse, PruneEmptyProject
-- engines: calcite, cockroach
SELECT k, v FROM a WHERE FALSE INTERSECT ALL SELECT k, v FROM b;

-- A union keeps its other input.
-- never: PruneEmptyIntersect, PruneEmptyIntersectLeft
-- after: FilterReduceFalse, PruneEmptyProject
SELECT k, v FROM a UNION SELECT k, v FROM b WHERE FALSE;

-- fires: PruneEmptySort
-- after: FilterReduceFalse, PruneEmptyProject
-- engines: datafusion, calcite
SELECT k, v FROM a WHERE FALSE ORDER BY v;

-- fires: PruneEmptyLimit[Limit]
-- after: FilterReduceFalse, PruneEmptyProject
SELECT k, v FROM a WHERE FALSE LIMIT 3;

-- fires: PruneEmptyLimit[Offset]
-- after: FilterReduceFalse, PruneEmptyProject
SELECT k, v FROM a WHERE FALSE OFFSET 3;

-- An aggregate with no key has a row even over no rows.
-- never: PruneEmptySort, PruneEmptyLimit
-- after: FilterReduceFalse, PruneEmptyProject
-- rows: 1
SELECT MAX(v) AS high FROM a WHERE FALSE ORDER BY high LIMIT 3;

-- fires: PruneEmptyWindow
-- after: FilterReduceFalse, PruneEmptyProject
SELECT k, SUM(v) OVER (PARTITION BY k) AS total FROM a WHERE FALSE;

-- never: PruneEmptyWindow
-- after: FilterReduceFalse, PruneEmptyProject
-- rows: 1
SELECT SUM(high) OVER (PARTITION BY high) AS total FROM (SELECT MAX(v) AS high FROM a WHERE FALSE) AS s;

-- fires: PruneEmptyApplyRight
-- after: FilterReduceFalse, PruneEmptyProject
-- engines: calcite
SELECT a.k, s.v FROM a CROSS JOIN LATERAL (SELECT * FROM (SELECT * FROM b WHERE b.k = a.k) AS t WHERE FALSE) AS s;

-- An aggregate with no key has a row even over no rows.
-- never: PruneEmptyApplyRight
-- engines: calcite
-- after: FilterReduceFalse, PruneEmptyFilter, PruneEmptyProject
-- rows: 8
SELECT k, (SELECT MAX(v) FROM (SELECT * FROM b WHERE FALSE) AS t WHERE t.k = a.k) AS high FROM a;
