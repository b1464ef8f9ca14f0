-- The shapes in which Calcite has the library's patterns.

-- include: ../../../rules/cases/schema.sql

-- == An aggregate reads only columns, so the projection below it is a part of it ==

-- fires: AggregateProjectMerge
SELECT v, SUM(k) FROM a GROUP BY v;

-- The keys change places, and one of them is there twice.
-- fires: AggregateProjectMerge
SELECT x, y, z, COUNT(*) FROM (SELECT v AS x, k AS y, v AS z FROM a) s GROUP BY x, y, z;

-- fires: AggregateProjectMerge
SELECT k, SUM(DISTINCT v), COUNT(*) FILTER (WHERE big)
FROM (SELECT v, k, (v > 10) IS TRUE AS big, k + v AS unread FROM a) s GROUP BY k;

-- The projection would have to be built again.
-- never: AggregateProjectMerge
SELECT k + 1, SUM(v * 2) FROM a GROUP BY k + 1;

-- fires: AggregateExtractProject
-- after: AggregateProjectMerge
SELECT dept, SUM(pay) FROM emp GROUP BY dept;

-- fires: EagerSum
SELECT b.v + 1, SUM(a.v * 2) FROM a JOIN b ON a.k = b.k GROUP BY b.v + 1;

-- fires: CountUnionTranspose
SELECT k + v, COUNT(*) FROM (SELECT * FROM a UNION ALL SELECT * FROM b) s GROUP BY k + v;

-- A duplicate removal of some of its input's columns.
-- fires: RemoveDistinctOnKey
-- after: AggregateProjectMerge
SELECT DISTINCT pay, id FROM emp;

-- == Any width, and any position ==

CREATE TABLE wide (c0 INT, c1 VARCHAR, c2 INT NOT NULL, c3 DECIMAL(5, 2), c4 BOOLEAN, c5 DATE, c6 INT);
INSERT INTO wide VALUES (1, 'x', 1, 1.5, TRUE, DATE '2020-01-01', 10), (1, 'x', 2, 2.25, NULL, DATE '2020-01-01', 10),
  (2, NULL, 2, NULL, FALSE, NULL, 20), (NULL, 'y', 4, 0, TRUE, DATE '2021-06-30', 5);

-- fires: FilterAggregateTranspose
-- after: AggregateProjectMerge
SELECT c6, MAX(c3), c1, COUNT(c0), c5 FROM wide GROUP BY c6, c1, c5 HAVING c1 = 'x' AND MAX(c3) > 1 AND c6 > 5;

-- fires: SemiJoinAggregateTranspose
SELECT * FROM (SELECT SUM(c3) AS s, c6, MIN(c5) AS m, c0 FROM wide GROUP BY c6, c0) t WHERE (c0, c6) IN (SELECT k, v FROM a);

-- fires: JoinPushTransitivePredicates
SELECT * FROM (SELECT c6, c1, c0 FROM wide WHERE c6 > 5 AND c0 + c6 < 20 AND c4) s JOIN a ON a.v = s.c6 AND s.c0 = a.k;

-- fires: UnionPullUpConstants
SELECT c0, 7, c1, TRUE, c3 FROM wide UNION ALL SELECT c6, 7, c1, TRUE, c3 FROM wide;

-- fires: ProjectAggregateMerge
SELECT d, b FROM (SELECT c1, SUM(c0) AS a, MIN(c3) AS b, COUNT(*) AS c, MAX(c5) AS d FROM wide GROUP BY c1) s;

-- fires: JoinAssociate
SELECT * FROM (SELECT b.v AS bv, a.k, b.k AS bk FROM a JOIN b ON a.k = b.k) s JOIN wide ON c6 = bv AND c0 = k;

-- == A set operation has any number of inputs, and they keep their order ==

-- fires: UnionMerge[Union]
SELECT k FROM a UNION ALL SELECT k FROM b UNION ALL SELECT k FROM c UNION ALL SELECT id FROM dept;

-- fires: IntersectMerge[IntersectAll]
SELECT k FROM a INTERSECT ALL SELECT k FROM b INTERSECT ALL SELECT k FROM c INTERSECT ALL SELECT id FROM dept;

-- fires: PruneEmptyIntersect[IntersectDistinct]
-- after: FilterReduceFalse, PruneEmptyProject
SELECT k FROM a WHERE FALSE INTERSECT SELECT k FROM b;

-- fires: FilterSetOpTranspose[IntersectAll], IntersectMerge
-- after: FilterProjectTranspose
SELECT * FROM (SELECT k FROM a INTERSECT ALL SELECT k FROM b INTERSECT ALL SELECT k FROM c) s WHERE k > 1;

-- fires: IntersectToCount
-- after: IntersectMerge
SELECT k FROM a INTERSECT SELECT k FROM b INTERSECT SELECT id FROM dept;

-- The pattern takes two of the three inputs.
-- fires: PartitionByPredicate
-- after: UnionMerge
SELECT * FROM a WHERE (v > 10) IS NOT TRUE UNION ALL SELECT * FROM b WHERE v > 10 UNION ALL SELECT * FROM a WHERE v > 10;

-- fires: UnionPullUpConstants
-- after: UnionMerge
SELECT 7, k FROM a UNION ALL SELECT 8, k FROM b UNION ALL SELECT 7, k FROM c;

-- The inputs are converted to the union's type before the filter sees them.
-- fires: FilterSetOpTranspose[Union]
SELECT * FROM (SELECT k FROM a UNION ALL SELECT CAST(k AS BIGINT) FROM b) s WHERE k * 2000000000 > 3000000000;

-- == SEARCH, COALESCE and parameters of the whole query ==

-- fires: LeftJoinToInner
SELECT * FROM a LEFT JOIN b ON a.k = b.k WHERE COALESCE(b.v, b.k) > 1;

-- fires: JoinConditionPush
SELECT * FROM a JOIN b ON a.k = b.k AND COALESCE(a.v, 0) < 20;

-- fires: FilterProjectTranspose
SELECT * FROM (SELECT k, CURRENT_DATE AS today FROM a) s WHERE today > DATE '2000-01-01';

-- A scalar sub-query is a left correlate.
-- fires: DecorrelateCount
-- rows: 8
SELECT k, (SELECT COUNT(*) FROM b WHERE b.k = a.k) FROM a;

-- == Nullability is a part of the row type ==

-- fires: LeftJoinToInner
SELECT d.budget + 1, COUNT(d.id) FROM a LEFT JOIN dept d ON a.k = d.id WHERE d.budget > 0 GROUP BY d.budget + 1;

-- fires: PullProjectAboveLeftJoin
SELECT * FROM a LEFT JOIN (SELECT id, CAST(budget AS BIGINT) * 2 AS twice FROM dept) d ON a.k = d.id;

-- fires: PruneEmptyUnion
-- after: FilterReduceFalse, PruneEmptyProject
SELECT id FROM dept UNION ALL SELECT k FROM a WHERE FALSE;

-- fires: RemoveAggregateOnKey
SELECT id, MIN(pay), COUNT(*) FROM emp GROUP BY id;

-- == Keys that follow from the plan ==

-- fires: RemoveDistinctOnKey
SELECT DISTINCT code FROM dept WHERE code > 0;

-- fires: RemoveDistinctOnKey
SELECT DISTINCT e.id, d.budget FROM emp e LEFT JOIN dept d ON e.dept = d.code;

-- fires: RemoveDistinctOnKey
SELECT DISTINCT v FROM (SELECT k, v FROM a GROUP BY k, v) s WHERE k = 1;

-- fires: RemoveForeignKeyJoin
SELECT s.n FROM (SELECT COUNT(*) AS n, dept FROM emp WHERE pay > 20 GROUP BY dept) s JOIN (SELECT budget, id FROM dept) d ON d.id = s.dept;

-- Calcite throws when it is asked for the predicates of the inner intersection.
-- fires: IntersectToCount
SELECT k FROM c INTERSECT (SELECT k FROM a WHERE k = 1 AND 4 IN (SELECT k FROM c) INTERSECT SELECT k FROM b WHERE k >= 1);
