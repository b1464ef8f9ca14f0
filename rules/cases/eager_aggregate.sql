-- include: schema.sql

-- fires: EagerSum
SELECT b.v, SUM(a.v) AS total FROM a JOIN b ON a.k = b.k GROUP BY b.v;

-- The sum reads both sides.
-- never: EagerSum
SELECT b.k, SUM(a.v + b.v) AS total FROM a JOIN b ON a.k = b.k GROUP BY b.k;

-- fires: EagerExtreme[min]
SELECT b.v, MIN(a.v) AS low FROM a JOIN b ON a.k = b.k GROUP BY b.v;

-- fires: EagerExtreme[max]
SELECT b.v, MAX(a.v) AS high FROM a JOIN b ON a.k = b.k GROUP BY b.v;

-- The call reads both sides.
-- never: EagerExtreme
SELECT b.k, MAX(a.v + b.v) AS high FROM a JOIN b ON a.k = b.k GROUP BY b.k;

-- fires: EagerAggregateRight[sum]
SELECT a.v, SUM(b.v) AS total FROM a JOIN b ON a.k = b.k GROUP BY a.v;

-- fires: EagerAggregateRight[min]
SELECT a.v, MIN(b.v) AS low FROM a JOIN b ON a.k = b.k GROUP BY a.v;

-- fires: EagerAggregateRight[max]
SELECT a.v, MAX(b.v) AS high FROM a JOIN b ON a.k = b.k GROUP BY a.v;

-- never: EagerAggregateRight
SELECT a.v, SUM(DISTINCT b.v) AS total FROM a JOIN b ON a.k = b.k GROUP BY a.v;

-- fires: EagerAggregateLeftJoin[sum]
SELECT a.v, SUM(b.v) AS total FROM a LEFT JOIN b ON a.k = b.k GROUP BY a.v;

-- fires: EagerAggregateLeftJoin[min]
SELECT a.v, MIN(b.v) AS low FROM a LEFT JOIN b ON a.k = b.k GROUP BY a.v;

-- fires: EagerAggregateLeftJoin[max]
SELECT a.v, MAX(b.v) AS high FROM a LEFT JOIN b ON a.k = b.k GROUP BY a.v;

-- Padded rows add to this sum.
-- never: EagerAggregateLeftJoin
SELECT a.v, SUM(COALESCE(b.v, 1)) AS total FROM a LEFT JOIN b ON a.k = b.k GROUP BY a.v;

-- fires: EagerCount
SELECT b.v, COUNT(*) AS n FROM a JOIN b ON a.k = b.k GROUP BY b.v;

-- never: EagerCount
SELECT b.v, COUNT(DISTINCT a.v) AS n FROM a JOIN b ON a.k = b.k GROUP BY b.v;

-- fires: EagerCountLeftJoin
SELECT a.v, COUNT(b.v) AS n FROM a LEFT JOIN b ON a.k = b.k GROUP BY a.v;

-- Padded rows are counted.
-- never: EagerCountLeftJoin
SELECT a.v, COUNT(*) AS n FROM a LEFT JOIN b ON a.k = b.k GROUP BY a.v;

-- never: EagerCountLeftJoin
SELECT a.v, COUNT(CASE WHEN b.v IS NULL THEN 1 END) AS n FROM a LEFT JOIN b ON a.k = b.k GROUP BY a.v;

-- fires: EagerCountUnderSum
SELECT a.k, SUM(a.v) AS total FROM a JOIN b ON a.k = b.k GROUP BY a.k;

-- never: EagerCountUnderSum
SELECT a.k, SUM(a.v + b.v) AS total FROM a JOIN b ON a.k = b.k GROUP BY a.k;

-- fires: EagerDistinct
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k GROUP BY a.v, b.v;

-- never: EagerDistinct
SELECT a.v AS av, b.v AS bv, COUNT(*) AS n FROM a JOIN b ON a.k = b.k GROUP BY a.v, b.v;

-- fires: AggregateJoinTransposeOnKey
SELECT a.k, d.id, d.code, d.budget, SUM(a.v) AS total FROM a JOIN dept AS d ON a.k = d.id GROUP BY a.k, d.id, d.code, d.budget;

-- b repeats a row.
-- never: AggregateJoinTransposeOnKey
SELECT a.k AS ak, b.k AS bk, b.v, SUM(a.v) AS total FROM a JOIN b ON a.k = b.k GROUP BY a.k, b.k, b.v;

-- fires: AggregateEquijoinTranspose
SELECT d.id, e.boss, SUM(e.pay) AS total, COUNT(*) AS n FROM emp AS e JOIN dept AS d ON e.dept = d.id GROUP BY d.id, e.boss;

-- Two departments have one budget.
-- never: AggregateEquijoinTranspose
SELECT d.budget, e.boss, SUM(e.pay) AS total FROM emp AS e JOIN dept AS d ON e.dept = d.id GROUP BY d.budget, e.boss;

-- fires: AggregateEquijoinTranspose
SELECT d.id, d.budget, SUM(e.pay) AS total, COUNT(*) AS n FROM emp AS e JOIN dept AS d ON e.dept = d.id GROUP BY d.id, d.budget;

-- fires: AggregateEquijoinRightTranspose
SELECT d.id, e.boss, SUM(e.pay) AS total, COUNT(*) AS n FROM dept AS d JOIN emp AS e ON e.dept = d.id GROUP BY d.id, e.boss;

-- Two departments have no code.
-- never: AggregateEquijoinRightTranspose
SELECT d.code, e.boss, SUM(e.pay) AS total FROM dept AS d JOIN emp AS e ON e.dept = d.id GROUP BY d.code, e.boss;

-- fires: JoinAggregateTranspose
SELECT s.total, d.budget FROM (SELECT k, SUM(v) AS total FROM a GROUP BY k) AS s JOIN dept AS d ON s.k = d.id;

-- b repeats a row.
-- never: JoinAggregateTranspose
SELECT s.total, b.v FROM (SELECT k, SUM(v) AS total FROM a GROUP BY k) AS s JOIN b ON s.k = b.k;

-- The join reads the sum.
-- never: JoinAggregateTranspose
SELECT s.total, d.id FROM (SELECT k, SUM(v) AS total FROM a GROUP BY k) AS s JOIN dept AS d ON s.total = d.budget;

-- fires: CountUnionTranspose
SELECT k, COUNT(*) AS n FROM (SELECT k, v FROM a UNION ALL SELECT k, v FROM b) AS s GROUP BY k;

-- never: CountUnionTranspose
SELECT k, COUNT(DISTINCT v) AS n FROM (SELECT k, v FROM a UNION ALL SELECT k, v FROM b) AS s GROUP BY k;

-- fires: AggregateUnionTranspose[sum]
SELECT k, SUM(v) AS total FROM (SELECT k, v FROM a UNION ALL SELECT k, v FROM b) AS s GROUP BY k;

-- fires: AggregateUnionTranspose[min]
SELECT k, MIN(v) AS low FROM (SELECT k, v FROM a UNION ALL SELECT k, v FROM b) AS s GROUP BY k;

-- fires: AggregateUnionTranspose[max]
SELECT k, MAX(v) AS high FROM (SELECT k, v FROM a UNION ALL SELECT k, v FROM b) AS s GROUP BY k;

-- never: AggregateUnionTranspose
SELECT k, SUM(DISTINCT v) AS total FROM (SELECT k, v FROM a UNION ALL SELECT k, v FROM b) AS s GROUP BY k;
