-- include: schema.sql

-- fires: PruneEmptyFilter
-- after: FilterReduceFalse
SELECT k FROM (SELECT * FROM a WHERE FALSE) AS s WHERE v > 10;

-- fires: PruneEmptyProject
-- after: FilterReduceFalse
SELECT k + v AS total FROM a WHERE FALSE;

-- fires: PruneEmptyUnion
-- after: FilterReduceFalse, PruneEmptyProject
SELECT k, v FROM a UNION ALL SELECT k, v FROM b WHERE FALSE;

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
