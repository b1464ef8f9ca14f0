-- For each way in which a Calcite plan can break a proof's assumptions, a query on which a library
-- rule must decline. The shared cases and hazards.sql have more of them.

-- include: ../../../rules/cases/schema.sql

CREATE TABLE raw (id INT, txt VARCHAR, den INT);
INSERT INTO raw VALUES (1, '12', 4), (2, '3', 2), (2, '3', 2), (8, 'pear', 0), (9, NULL, NULL);
CREATE TABLE num (id INT, i BIGINT, f DOUBLE);
INSERT INTO num VALUES (1, 0, 0.0), (2, 3, CAST('-0.0' AS DOUBLE)), (3, 9007199254740992, 9007199254740992.0), (4, 9007199254740993, 3.0);
CREATE TABLE big (k INT, v INT);
INSERT INTO big VALUES (1, 2000000000), (2, 2000000000), (1, 5);
CREATE TABLE pair (x INT NOT NULL, y INT NOT NULL, PRIMARY KEY (x, y), UNIQUE (x));
INSERT INTO pair VALUES (1, 1), (2, 2);
CREATE TABLE link (x INT, y INT, FOREIGN KEY (x, y) REFERENCES pair (x, y));
INSERT INTO link VALUES (1, 1), (7, NULL), (2, 2);

-- == RexOver, RexSubQuery and correlation variables ==

-- The filter passes the projection's addition, and stays above its window.
-- fires: FilterProjectTranspose
-- rows: 1
SELECT id FROM (SELECT id, pay, 1 + RANK() OVER (ORDER BY pay DESC) AS place FROM emp) s WHERE pay < 65 AND place <= 4;

-- never: EagerSum
SELECT v, SUM(n) FROM (SELECT b.v, COUNT(*) OVER (PARTITION BY a.k) AS n FROM a JOIN b ON a.k = b.k) s GROUP BY v;

-- never: JoinConditionPush
SELECT * FROM (SELECT a.k, b.v FROM a JOIN b ON a.k = b.k AND a.v + b.v > (SELECT MIN(v) FROM c) + b.v + a.k * b.k) s;

-- The sub-query reads the projection's row, by position.
-- never: FilterMerge
SELECT k FROM (SELECT k + 1 AS k, v FROM a WHERE v > 0) s WHERE v >= (SELECT MIN(b.v) FROM b WHERE b.k = s.k);

-- never: FilterIntoJoin
SELECT * FROM a CROSS JOIN LATERAL (SELECT COUNT(*) FROM b JOIN c ON b.k = c.k WHERE b.v = a.v) s;

-- The lateral input reads the outer row below its filter too.
-- never: DecorrelateFilter
SELECT * FROM a CROSS JOIN LATERAL (SELECT * FROM (SELECT k, v + a.v AS w FROM b) t WHERE t.k = a.k) s;

-- A lateral left join keeps the rows that have no match.
-- never: DecorrelateFilter
SELECT * FROM a LEFT JOIN LATERAL (SELECT * FROM b WHERE b.k = a.k) s ON TRUE;

-- == Hints ==

-- never: FilterIntoJoin, JoinCommute
SELECT /*+ on_join */ a.v FROM a JOIN b ON a.k = b.k WHERE a.v > b.v;

-- never: FilterAggregateTranspose
SELECT /*+ on_aggregate */ k, SUM(v) FROM a GROUP BY k HAVING k > 1;

-- == Grouping sets, and aggregates that are no function of the bag ==

-- never: FilterAggregateTranspose, AggregateProjectMerge
SELECT dept, boss, SUM(pay) FROM emp GROUP BY CUBE (dept, boss) HAVING dept IS NULL;

-- never: RemoveDistinctOnKey
SELECT DISTINCT k FROM (SELECT k FROM a GROUP BY ROLLUP (k)) s;

-- never: FilterAggregateTranspose
-- rows: 0
SELECT COUNT(*) FROM a HAVING 2 < 1;

-- never: AggregateProjectMerge
SELECT id, LISTAGG(txt) FROM raw GROUP BY id;

-- The early aggregate would have no key, and so a row even when its input has none.
-- never: EagerSum
-- rows: 0
SELECT b.k, SUM(s.v) FROM (SELECT * FROM a WHERE v > 99) s CROSS JOIN b GROUP BY b.k;

-- never: MergeSums
SELECT k, SUM(DISTINCT part) FROM (SELECT k, v, SUM(k) AS part FROM b GROUP BY k, v) s GROUP BY k;

-- never: CountUnionTranspose
SELECT k, COUNT(*) FILTER (WHERE v > 10) FROM (SELECT * FROM a UNION ALL SELECT * FROM b) s GROUP BY k;

-- == Volatile functions and limits are never copied or moved ==

-- never: ProjectMerge, FilterProjectTranspose
-- rows: 8
SELECT r - r FROM (SELECT RAND() AS r FROM a) s WHERE r - r = 0;

-- never: JoinConditionPush
SELECT a.k FROM a JOIN b ON a.k = b.k AND a.v + RAND() > 0;

-- never: JoinAddRedundantSemiJoin
SELECT a.k FROM a JOIN (SELECT * FROM b WHERE RAND() < 2) s ON a.k = s.k;

-- never: JoinAddRedundantSemiJoin, ExpandOrToUnion
SELECT a.k FROM a JOIN (SELECT * FROM b LIMIT 99) s ON a.k = s.k OR a.v = s.v;

-- == What can fail never moves to rows that were kept from it ==

-- never: ProjectFilterTranspose
-- rows: 3
SELECT den, 100 / den FROM raw WHERE den <> 0;

-- never: FilterMerge
SELECT id FROM (SELECT * FROM raw WHERE den <> 0) s WHERE 100 / den = 50;

-- never: FilterIntoJoin
SELECT r.id FROM raw r JOIN dept d ON r.id = d.id WHERE CAST(r.txt AS INT) > 5;

-- never: EagerSum
SELECT d.budget, SUM(CAST(r.txt AS INT)) FROM raw r JOIN dept d ON r.id = d.id GROUP BY d.budget;

-- The derived filter would be merged with the one that keeps the zero out.
-- never: JoinPushTransitivePredicates
SELECT * FROM (SELECT * FROM a WHERE k <> 4) s JOIN (SELECT 100 / den AS q FROM raw WHERE den <> 0) t ON s.k = t.q;

-- == Equal values may be distinguishable ==

-- never: JoinPushTransitivePredicates
SELECT x.id, y.id FROM (SELECT * FROM num WHERE CAST(f AS VARCHAR) LIKE '-%') x JOIN num y ON x.f = y.f;

-- never: FilterAggregateTranspose
SELECT COUNT(*) FROM num GROUP BY f HAVING CAST(f AS VARCHAR) NOT LIKE '-%';

-- never: JoinOnUniqueToSemiJoin
-- rows: 2
SELECT x.id FROM (SELECT * FROM num WHERE id = 3) x JOIN (SELECT DISTINCT i FROM num) y ON x.f = y.i;

-- == Floats are not Num, and a sum is no narrower than it was ==

-- never: MergeSums
SELECT id, SUM(part) FROM (SELECT id, i, SUM(f) AS part FROM num GROUP BY id, i) s GROUP BY id;

-- fires: MergeSums
SELECT v, SUM(CAST(part AS BIGINT)) FROM (SELECT k, v, SUM(v) AS part FROM big GROUP BY k, v) s GROUP BY v;

-- fires: EagerSum
SELECT a.k, SUM(CAST(big.v AS BIGINT)) FROM big JOIN a ON big.k <= a.k GROUP BY a.k;

-- == Metadata that is weaker than the constraint ==

-- never: RemoveDistinctOnKey
-- rows: 3
SELECT DISTINCT d.id, d.budget FROM dept d JOIN emp e ON e.dept = d.id;

-- Padding makes several NULLs of a primary key.
-- never: RemoveDistinctOnKey
SELECT DISTINCT d.id FROM emp e LEFT JOIN dept d ON e.id = d.id;

-- Under a null-safe condition, the NULLs of a UNIQUE column repeat the other side.
-- never: RemoveDistinctOnKey
-- rows: 7
SELECT DISTINCT e.id FROM emp e JOIN dept d ON e.dept IS NOT DISTINCT FROM d.code;

-- The aggregate's first field is not its input's first, which is a key.
-- never: RemoveDistinctOnKey
-- after: AggregateProjectMerge
-- rows: 2
SELECT DISTINCT n FROM (SELECT id, pay, COUNT(boss) AS n FROM emp GROUP BY id, pay) s;

-- Half of a foreign key promises nothing.
-- never: RemoveForeignKeyJoin
-- rows: 2
SELECT link.x FROM link JOIN pair ON link.x = pair.x;

-- The two columns come from different rows.
-- never: RemoveForeignKeyJoin
SELECT l.x FROM link l CROSS JOIN link m JOIN pair ON l.x = pair.x AND m.y = pair.y;

-- == Rules stop ==

-- The filter is there already, below a computed column.
-- never: JoinPushTransitivePredicates
SELECT * FROM (SELECT * FROM a WHERE k > 1) s JOIN (SELECT k + 1 AS k FROM b WHERE k + 1 > 1) t ON s.k = t.k;

-- The filter is built in another form than it is matched in.
-- fires: JoinPushTransitivePredicates
SELECT * FROM (SELECT * FROM a WHERE k IS NOT DISTINCT FROM v) s JOIN b ON s.k = b.k AND s.v = b.v;

-- never: JoinExtractFilter
SELECT * FROM a CROSS JOIN b;

-- Each merge would triple the expression.
-- never: ProjectMerge
SELECT x*x*x*x*x*x*x*x*x*x*x*x FROM (SELECT k+v+k+v+k+v+k+v+k+v+k+v AS x FROM a) s;

-- never: JoinAddRedundantSemiJoin
-- after: JoinAddRedundantSemiJoin
SELECT * FROM a JOIN b ON a.k = b.k;

-- never: LimitLeftJoinTranspose
-- after: LimitProjectTranspose
SELECT * FROM (SELECT * FROM emp ORDER BY id LIMIT 2) e LEFT JOIN dept d ON e.dept = d.id LIMIT 5;

-- == What Calcite cannot hold ==

-- The two offsets add up to more than an int.
-- never: OffsetMerge
SELECT * FROM (SELECT * FROM a OFFSET 2000000000) s OFFSET 2000000000;

-- never: FilterIntoJoin
SELECT * FROM a JOIN b ON a.k = b.k WHERE b.k IS NULL;

-- As a right join, it would yield one unmatched row for the three with `k = 1`.
-- never: LeftJoinCommute
-- rows: 8
SELECT s.k FROM (SELECT k FROM a) s LEFT JOIN dept d ON s.k > d.id + 100;

-- == Order ==

-- never: NotInToAntiJoin
SELECT * FROM (SELECT * FROM emp ORDER BY pay, id LIMIT 3) e WHERE id NOT IN (SELECT id FROM dept);
