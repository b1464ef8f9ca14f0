-- include: ../../../../rules/cases/schema.sql

-- The occurrences read different columns of one table.

-- fires: GroupedSelfJoinToWindow
SELECT e.id FROM (SELECT id, dept, pay FROM emp) e
JOIN (SELECT dept, max(boss) AS top FROM (SELECT boss, dept FROM emp) GROUP BY dept) m
ON e.dept IS NOT DISTINCT FROM m.dept AND e.id > m.top;

-- fires: ScalarSelfJoinToWindow
SELECT e.id, m.total FROM (SELECT id FROM emp) e CROSS JOIN (SELECT sum(pay) AS total FROM emp) m;

-- never: ScalarSelfJoinToWindow
SELECT e.k, m.total FROM (SELECT k FROM a) e CROSS JOIN (SELECT sum(v) AS total FROM b) m;

-- They are one join under other aliases, with its sides and conjuncts in another order.

-- fires: TwoScalarsInOnePass
SELECT * FROM
(SELECT sum(x.v) AS one FROM a x JOIN b y ON x.k = y.k AND x.v <= y.v WHERE x.k < 3 AND y.v > 0) s,
(SELECT max(q.v) AS two FROM b q JOIN a p ON q.v >= p.v AND q.k = p.k WHERE q.v > 0 AND p.k < 3) t;

-- never: TwoScalarsInOnePass
SELECT * FROM
(SELECT sum(x.v) AS one FROM a x JOIN a y ON x.k = y.k AND x.v < y.v WHERE x.v > 5) s,
(SELECT sum(p.v) AS two FROM a p JOIN a q ON p.k = q.k AND p.v < q.v WHERE q.v > 5) t;

-- never: TwoScalarsInOnePass
SELECT * FROM
(SELECT count(y.v) AS one FROM a x LEFT JOIN b y ON x.k = y.k) s,
(SELECT count(q.v) AS two FROM b q LEFT JOIN a p ON p.k = q.k) t;

-- They compute different things from the same groups.

-- fires: TwoScalarsInOnePass
SELECT * FROM
(SELECT max(n) AS one FROM (SELECT k, v, count(*) + 1 AS n FROM a GROUP BY k, v)) s,
(SELECT min(n) AS two FROM (SELECT sum(k) AS n FROM a GROUP BY v, k)) t;

-- never: TwoScalarsInOnePass
SELECT * FROM
(SELECT max(n) AS one FROM (SELECT count(*) AS n FROM a GROUP BY k, v)) s,
(SELECT min(n) AS two FROM (SELECT count(*) AS n FROM a GROUP BY k)) t;

-- never: TwoScalarsInOnePass
SELECT * FROM
(SELECT count(*) AS one FROM (SELECT DISTINCT k FROM a)) s,
(SELECT count(*) AS two FROM (SELECT DISTINCT k, v FROM a)) t;

-- never: TwoScalarsInOnePass
SELECT * FROM
(SELECT count(k) AS one FROM (SELECT k FROM a LIMIT 3)) s,
(SELECT count(v) AS two FROM (SELECT v FROM a LIMIT 3)) t;

-- One more column under DISTINCT would give more rows.

-- fires: DistinctHasEachRow
SELECT * FROM (SELECT DISTINCT k, v FROM a) s LEFT SEMI JOIN (SELECT k FROM a) t ON s.k IS NOT DISTINCT FROM t.k;

-- never: DistinctHasEachRow
-- rows: 5
SELECT * FROM (SELECT DISTINCT k FROM a) s LEFT SEMI JOIN (SELECT k, v FROM a) t ON s.k IS NOT DISTINCT FROM t.k;
