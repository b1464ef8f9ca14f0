-- For each way in which a DataFusion plan can break a proof's assumptions, queries on which a
-- library rule must decline, or must fire and keep the answer. hazards.sql has more of them.

-- include: ../../rules/cases/schema.sql

CREATE TABLE raw (id INT, txt VARCHAR, den INT);
INSERT INTO raw VALUES (1, '12', 4), (2, '3', 2), (2, '3', 2), (8, 'pear', 0), (9, NULL, NULL);
CREATE TABLE num (id INT, i BIGINT, d DECIMAL(6, 2), e DECIMAL(6, 1), f DOUBLE);
INSERT INTO num VALUES (1, 0, 0.00, 0.0, 0.0), (2, 3, 3.00, 3.0, CAST('-0.0' AS DOUBLE)), (3, 9007199254740992, 2.25, 2.3, 9007199254740992.0), (4, 9007199254740993, NULL, NULL, 3.0);
CREATE TABLE odd (n INT, "N" INT, "odd.n" INT);
INSERT INTO odd VALUES (1, 2, 3), (2, 1, 3), (2, 1, 3), (3, NULL, 1), (NULL, 2, 2);

-- == A join's NULL mode, and its keys, are part of its predicate ==

-- fires: FilterIntoJoin
-- rows: 4
SELECT a.k, a.v FROM a JOIN b ON a.v IS NOT DISTINCT FROM b.v WHERE a.k = b.k OR a.k IS NULL;

-- fires: JoinCommute, JoinExtractFilter, JoinAddRedundantSemiJoin
SELECT a.k, b.v FROM a JOIN b ON a.k IS NOT DISTINCT FROM b.k;

-- never: JoinOnUniqueToSemiJoin
SELECT a.v FROM a JOIN dept ON a.k IS NOT DISTINCT FROM dept.code;

-- never: NotInToAntiJoin
-- rows: 0
SELECT k FROM a WHERE k > 2 AND k NOT IN (SELECT k FROM b);

-- == A fetch is no plain sort or scan ==

-- never: FilterMerge
-- rows: 1
SELECT id FROM (SELECT * FROM emp WHERE pay > 10 ORDER BY pay DESC LIMIT 3) s WHERE dept = 1;

-- never: RemoveForeignKeyJoin
-- rows: 3
SELECT e.id FROM emp e JOIN (SELECT * FROM dept LIMIT 1) d ON e.dept = d.id;

-- == Grouping sets, DISTINCT ON and keyless aggregates are not Aggregate ==

-- never: FilterAggregateTranspose
SELECT dept, boss, sum(pay) FROM emp GROUP BY CUBE (dept, boss) HAVING dept IS NULL;

-- never: RemoveAggregateOnKey
-- rows: 8
SELECT id, count(*), min(pay) FROM emp GROUP BY ROLLUP (id);

-- never: RemoveDistinctOnKey
-- rows: 4
SELECT DISTINCT ON (dept) id, dept FROM emp ORDER BY dept, id;

-- never: FilterAggregateTranspose
-- rows: 0
SELECT count(*) FROM a HAVING 2 < 1;

-- never: SemiJoinAggregateTranspose
-- rows: 0
SELECT n FROM (SELECT count(*) AS n FROM a) s LEFT SEMI JOIN b ON b.v > 99;

-- The early aggregate would have no key, and so a row even when its input has none.
-- never: EagerSum
-- rows: 0
SELECT b.k, sum(s.v) FROM (SELECT * FROM a WHERE v > 99) s CROSS JOIN b GROUP BY b.k;

-- == DISTINCT, FILTER and ORDER BY in a call: fine for a symbol, but not sum or count ==

-- fires: AggregateProjectMerge
SELECT k, sum(DISTINCT w), count(*) FILTER (WHERE w > 20) FROM (SELECT k, v * 2 AS w FROM a) s GROUP BY k;

-- fires: AggregateExtractProject
SELECT k + 1, sum(k * 2) FILTER (WHERE v > 10), first_value(k ORDER BY v) FROM a GROUP BY k + 1;

-- never: MergeSums
SELECT k, sum(DISTINCT part) FROM (SELECT k, v, sum(k) AS part FROM b GROUP BY k, v) s GROUP BY k;

-- never: CountUnionTranspose
SELECT k, count(*) FILTER (WHERE v > 10) FROM (SELECT * FROM a UNION ALL SELECT * FROM b) s GROUP BY k;

-- never: CountNotNull
SELECT dept, count(DISTINCT pay) FROM emp GROUP BY dept;

-- == An aggregate that depends on input order is no function of the bag ==

-- rows: 5
SELECT k, array_agg(w) FROM (SELECT k, v + 1 AS w FROM a ORDER BY v DESC LIMIT 99) s GROUP BY k;

-- rows: 4
SELECT k, array_agg(v) FROM (SELECT * FROM b ORDER BY v DESC LIMIT 99) s GROUP BY k HAVING k IS NULL OR k > 0;

-- == Window calls, subqueries and outer references are no function of the row ==

-- rows: 1
SELECT id FROM (SELECT id, pay, 1 + rank() OVER (ORDER BY pay DESC) AS place FROM emp) s WHERE pay < 65 AND place <= 4;

-- rows: 2
SELECT k FROM (SELECT k + 1 AS k, v FROM a) a WHERE v >= (SELECT min(b.v) FROM b WHERE b.k = a.k);

-- never: JoinConditionPush
SELECT a.k, b.v FROM a JOIN b ON a.k = b.k AND a.v > (SELECT min(v) FROM c);

-- == Volatile functions and arbitrary limits are never copied or moved ==

-- never: ProjectMerge
-- rows: 1
SELECT DISTINCT r - r FROM (SELECT random() AS r FROM a) s;

-- never: FilterProjectTranspose
-- rows: 8
SELECT k FROM (SELECT k, random() AS r FROM a) s WHERE r - r = 0;

-- never: JoinConditionPush
SELECT a.k FROM a JOIN b ON a.k = b.k AND a.v + random() > 0;

-- never: UnionPullUpConstants
-- rows: 16
SELECT count(*) FROM (SELECT k, random() AS r FROM a UNION ALL SELECT k, random() FROM b) s GROUP BY r;

-- never: JoinAddRedundantSemiJoin
SELECT a.k FROM a JOIN (SELECT * FROM b WHERE random() < 2) s ON a.k = s.k;

-- never: JoinAddRedundantSemiJoin, ExpandOrToUnion
SELECT a.k FROM a JOIN (SELECT * FROM b LIMIT 99) s ON a.k = s.k OR a.v = s.v;

-- never: ExceptToFilter
SELECT * FROM (SELECT * FROM a LIMIT 99) s EXCEPT SELECT * FROM (SELECT * FROM a LIMIT 99) s WHERE v > 10;

-- == What can fail never moves to rows that were kept from it ==

-- never: ProjectFilterTranspose
-- rows: 3
SELECT den, 100 / den FROM raw WHERE den <> 0;

-- rows: 3
SELECT id FROM (SELECT * FROM raw WHERE den <> 0) s WHERE 100 % den = 0;

-- never: JoinConditionPush
-- after: FilterIntoJoin
-- rows: 1
SELECT r.id FROM raw r JOIN dept d ON r.id = d.id WHERE CAST(r.txt AS INT) > 5;

-- never: EagerSum
SELECT d.budget, sum(CAST(r.txt AS INT)) FROM raw r JOIN dept d ON r.id = d.id GROUP BY d.budget;

-- never: SemiJoinFilterTranspose
SELECT id FROM (SELECT * FROM raw WHERE den <> 0) s LEFT SEMI JOIN a ON 8 / s.den = a.k;

-- never: JoinPushTransitivePredicates
SELECT s.k FROM (SELECT * FROM a WHERE 8 / k > 1) s JOIN raw ON s.k = raw.den;

CREATE TABLE huge (id INT, d DECIMAL(38, 0));
INSERT INTO huge VALUES (1, CAST('90000000000000000000000000000000000000' AS DECIMAL(38, 0))), (2, 3);

-- never: ProjectFilterTranspose
SELECT id, d * d FROM huge WHERE id = 2;

-- == Equal values may be distinguishable ==

-- never: JoinPushTransitivePredicates
-- rows: 2
SELECT x.id, y.id FROM (SELECT * FROM num WHERE CAST(f AS VARCHAR) LIKE '-%') x JOIN num y ON x.f = y.f;

-- never: FilterAggregateTranspose
SELECT count(*) FROM num GROUP BY f HAVING CAST(f AS VARCHAR) NOT LIKE '-%';

-- never: ExceptToFilter
SELECT f FROM num EXCEPT SELECT f FROM num WHERE atan2(f, -1.0) < 0;

-- rows: 1
SELECT x.id FROM (SELECT * FROM num WHERE CAST(d AS VARCHAR) = '3.00') x JOIN num y ON x.d = y.e;

-- never: JoinOnUniqueToSemiJoin
-- rows: 2
SELECT x.id FROM (SELECT * FROM num WHERE id = 3) x JOIN (SELECT DISTINCT i FROM num) y ON x.f = y.i;

-- == Floats are not Num, and sums and counts keep their types ==

-- never: MergeSums
SELECT id, sum(part) FROM (SELECT id, i, sum(f) AS part FROM num GROUP BY id, i) s GROUP BY id;

-- fires: MergeSums
SELECT id, sum(part) FROM (SELECT id, i, sum(d) AS part FROM num GROUP BY id, i) s GROUP BY id;

-- fires: EagerSum
SELECT a.v, sum(num.d) FROM num JOIN a ON num.id = a.k GROUP BY a.v;

-- The count is NOT NULL, and an aggregate above checks that against what it is given.
-- fires: CountUnionTranspose
SELECT n, count(*) FROM (SELECT k, count(*) AS n FROM (SELECT * FROM a UNION ALL SELECT * FROM b) s GROUP BY k) t GROUP BY n;

-- == Columns are identified by position ==

-- fires: FilterProjectTranspose
-- rows: 4
SELECT k, v FROM (SELECT v + 0 AS k, k AS v FROM a) a WHERE k > 5 AND v IS NOT NULL;

-- fires: FilterMerge
-- rows: 2
SELECT n, "N", "odd.n" FROM (SELECT * FROM odd WHERE "odd.n" = 3) odd WHERE "N" = 1;

-- fires: FilterIntoJoin, JoinCommute
-- rows: 4
SELECT e.id, m.id, e.pay, m.pay FROM emp e JOIN emp m ON e.boss = m.id WHERE m.pay > 60;

-- Below their aliases, both inputs have the same names.
-- fires: PullProjectAboveLeftJoin
SELECT a.k, s.w FROM a LEFT JOIN (SELECT k, v + 1 AS w FROM a) s ON a.k = s.k + 1;

-- fires: FilterSetOpTranspose[Union]
-- rows: 7
SELECT * FROM (SELECT k, v FROM a UNION ALL SELECT v, k FROM b) s WHERE k > 6;

-- == Metadata that is weaker than a key ==

-- never: RemoveDistinctOnKey
-- rows: 3
SELECT DISTINCT code FROM dept;

-- The primary key still determines budget, but the join repeats it.
-- never: RemoveDistinctOnKey
-- rows: 3
SELECT DISTINCT d.id, d.budget FROM dept d JOIN emp e ON e.dept = d.id;

-- Padding makes several NULLs of a primary key.
-- never: RemoveDistinctOnKey
SELECT DISTINCT d.id FROM emp e LEFT JOIN dept d ON e.id = d.id;

-- never: RemoveDistinctOnKey
-- rows: 4
SELECT DISTINCT id FROM (SELECT id, unnest([1, 2]) AS n FROM dept) s;

-- == Correlation is kept ==

-- rows: 4
SELECT k, v FROM a WHERE EXISTS (SELECT 1 FROM (SELECT k, v + 1 AS w FROM b WHERE v > 0) s JOIN c ON s.k = c.k WHERE s.k = a.k);

-- The lateral input reads the outer row below its filter too.
-- never: DecorrelateCount
SELECT a.k, s.n FROM a CROSS JOIN LATERAL (SELECT count(*) AS n FROM (SELECT * FROM b WHERE b.v = a.v) WHERE b.k = a.k) s;

-- A lateral left join keeps the rows that have no match.
-- never: DecorrelateFilter
-- rows: 13
SELECT a.k, s.v FROM a LEFT JOIN LATERAL (SELECT * FROM b WHERE b.k = a.k) s ON TRUE;

-- == Shapes that DataFusion or the rules once tripped over ==

-- Decorrelation finds no column to search in a subquery that has become empty.
-- rows: 8
SELECT k FROM a WHERE k NOT IN (SELECT k FROM b WHERE FALSE);

-- A copied filter that folds to a constant is not copied again.
-- rows: 0
SELECT a.v FROM a JOIN dept ON a.k = dept.id WHERE a.k IS NULL;

-- rows: 0
SELECT a.v FROM a JOIN b ON a.k = b.k AND 1 = 0;

-- Column pruning puts back a projection that a rule merges away, with or without a scan below.
-- rows: 2
SELECT DISTINCT x FROM (VALUES (1, 2), (1, 3), (2, 2)) t (x, y);

-- DataFusion gives adjacent inner joins one NULL mode, so no rule may bring a null-equal one next
-- to another.
-- rows: 10
-- never: LeftJoinToInner
SELECT a.k FROM a JOIN b ON a.k = b.k LEFT JOIN c ON a.v IS NOT DISTINCT FROM c.v WHERE coalesce(c.v, c.k) > 0;

-- rows: 12
SELECT a.k FROM a JOIN b ON a.k IS NOT DISTINCT FROM b.k LEFT SEMI JOIN c z ON z.v = a.v JOIN c ON a.v = c.v;

-- A residual that simplifies to an equality must not join the null-equal keys.
-- rows: 3
SELECT * FROM (SELECT k, v, false AS f FROM a) t LEFT SEMI JOIN b ON t.v IS NOT DISTINCT FROM b.v AND (t.k = b.k OR t.f);

-- DataFusion flattens unions by name, so every input of a new one needs the union's names.
SELECT k, max(v) FROM a GROUP BY k UNION ALL
SELECT x, y * 2 FROM (SELECT id AS x, 4 AS y FROM emp UNION ALL SELECT k, 4 FROM b) s WHERE y >= 1;

-- Decorrelation adds a column to a lateral join, which must reach neither a union nor the result.
SELECT max(e.id) FROM emp e CROSS JOIN LATERAL (SELECT count(*) AS n FROM a WHERE e.id = a.k) s
JOIN b ON e.pay = b.v OR e.id = b.k GROUP BY e.dept;

-- fires: FilterProjectTranspose
SELECT * FROM (SELECT * FROM a CROSS JOIN LATERAL (SELECT budget FROM dept WHERE a.k = dept.id) d) WHERE v > 5;

-- Decorrelation leaves a nullable mark under a NOT NULL column, which an aggregate would notice.
-- never: AggregateProjectMerge
SELECT DISTINCT k FROM (SELECT k FROM (SELECT k, EXISTS (SELECT 1 FROM b WHERE b.k = a.k) AS hit FROM a) s WHERE hit) t;

-- Right rewrites that one of DataFusion's later passes would trip over.

-- Without the aggregate, push_down_filter would merge the division into its guard.
SELECT id, count(*), min(share) FROM
(SELECT id, 100 / budget AS share FROM dept WHERE budget <> 0 EXCEPT SELECT k, v FROM a) s
GROUP BY id HAVING min(share) > 1;

-- The physical planner sorts each branch by fewer keys, and then cannot merge them.
SELECT c2, min(c0) FROM (SELECT * FROM (SELECT id AS c0, code AS c1, budget AS c2 FROM dept WHERE code = 2
UNION ALL SELECT DISTINCT id, code AS c1, code AS c2 FROM dept WHERE code < code) s
ORDER BY c0 DESC NULLS LAST, c1 ASC NULLS LAST, c2 DESC NULLS FIRST LIMIT 4) t GROUP BY c2;

-- Once the join is inner, the two planners disagree on whether the CASE can be NULL.
SELECT a.k, count(*) FROM a LEFT JOIN
(SELECT budget, CASE WHEN budget = code THEN code ELSE id END AS n FROM dept) s
ON a.v < s.budget WHERE s.budget > 0 GROUP BY a.k;

-- Decorrelation adds a column to the lateral join, and does not tell a join above it.
-- fires: PullProjectAboveLeftJoin
SELECT a.k FROM a CROSS JOIN LATERAL (SELECT b.k AS one FROM b WHERE b.v = a.v) s
LEFT JOIN (SELECT pay AS two FROM emp WHERE pay > (SELECT min(v) FROM c)) t ON a.k = 4;

-- The physical planner would give the computed join key the name of the aggregate's key.
SELECT rank() OVER (PARTITION BY a.k - b.v ORDER BY a.k) AS r, sum(a.k) OVER (PARTITION BY a.k - b.v) AS s
FROM a JOIN b ON a.v = b.v;

-- Summing first would group by `k` below the join. DataFusion would then take `k` to determine the
-- upper grouping's other column, and sort by `k` alone.
CREATE TABLE early (k INT, v INT);
INSERT INTO early VALUES (1, 10), (1, 20), (2, 30);
CREATE TABLE late (v INT);
INSERT INTO late VALUES (3), (2), (4);
-- engines: datafusion
-- rows: 1
SELECT early.k, late.v, sum(early.v) FROM early CROSS JOIN late GROUP BY early.k, late.v
ORDER BY early.k, late.v DESC LIMIT 1;

-- The aggregate's new key must leave its expression's name to the join that computes it again.
-- fires: WindowToJoin
SELECT sum(k) OVER (PARTITION BY k - v) AS s FROM a;

-- The window would rest on a sort by `k + v`, whose order the physical planner then loses.
-- never: TopProjectTranspose
SELECT k, rank() OVER (PARTITION BY w ORDER BY k)
FROM (SELECT k, k + v AS w FROM a ORDER BY w, k LIMIT 3) t;

-- Without the aggregates, each branch computes its second sort key from its first.
SELECT id, sum(id + 4) AS s, count(*) AS n FROM emp WHERE id > 1 GROUP BY id
UNION ALL SELECT id, sum(id + 4), count(*) FROM emp WHERE id < 3 GROUP BY id
ORDER BY id, s DESC, n LIMIT 3;
