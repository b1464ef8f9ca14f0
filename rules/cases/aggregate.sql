-- include: schema.sql

-- fires: AggregateProjectMerge
-- engines: datafusion, cockroach
SELECT g, SUM(w) AS total FROM (SELECT k + 1 AS g, v * 2 AS w FROM a) AS s GROUP BY g;

-- fires: AggregateExtractProject
-- engines: datafusion, cockroach
SELECT k + 1 AS g, SUM(v * 2) AS total FROM a GROUP BY k + 1;

-- fires: AggregateFilterTranspose
SELECT k, SUM(v) AS total FROM a WHERE k > 1 GROUP BY k;

-- The filter removes part of a group.
-- never: AggregateFilterTranspose
SELECT k, SUM(v) AS total FROM a WHERE v > 10 GROUP BY k;

-- fires: AggregateJoinRemove
SELECT a.v FROM a LEFT JOIN b ON a.k = b.k GROUP BY a.v;

-- fires: AggregateJoinRemove
SELECT DISTINCT a.v FROM a LEFT JOIN b ON a.k = b.k;

-- The count sees the rows that the join repeats.
-- never: AggregateJoinRemove
SELECT a.v, COUNT(*) AS n FROM a LEFT JOIN b ON a.k = b.k GROUP BY a.v;

-- An inner join also removes rows.
-- never: AggregateJoinRemove
SELECT a.v FROM a JOIN b ON a.k = b.k GROUP BY a.v;

-- fires: AggregateJoinJoinRemove
SELECT a.v AS av, c.v AS cv FROM a LEFT JOIN b ON a.k = b.k LEFT JOIN c ON a.k = c.k GROUP BY a.v, c.v;

-- The upper join reads b.
-- never: AggregateJoinJoinRemove
SELECT a.v AS av, c.v AS cv FROM a LEFT JOIN b ON a.k = b.k LEFT JOIN c ON b.v = c.v GROUP BY a.v, c.v;

-- fires: AggregateProjectConstantToDummyJoin
SELECT tag, k, SUM(v) AS total FROM (SELECT 7 AS tag, k, v FROM a) AS s GROUP BY tag, k;

-- fires: RemoveAggregateOnKey
SELECT id, COUNT(*) AS n, MIN(boss) AS low FROM emp GROUP BY id;

-- Two departments have no code.
-- never: RemoveAggregateOnKey
-- rows: 3
SELECT code, COUNT(*) AS n, MIN(budget) AS low FROM dept GROUP BY code;

-- fires: RemoveDistinctOnKey
SELECT DISTINCT id, pay FROM emp;

-- fires: RemoveDistinctOnKey
SELECT DISTINCT k, total FROM (SELECT k, SUM(v) AS total FROM a GROUP BY k) AS s;

-- never: RemoveDistinctOnKey
-- rows: 3
SELECT DISTINCT code FROM dept;

-- fires: DistinctProjectTranspose
SELECT DISTINCT k, v, k + v AS total FROM a;

-- Rows that differ only in v would both get through.
-- never: DistinctProjectTranspose
SELECT DISTINCT k, v * 0 AS zero FROM a;

-- fires: MaxIgnoresDuplicates
SELECT k, MAX(v) AS high FROM (SELECT DISTINCT k, v FROM a) AS s GROUP BY k;

-- never: MaxIgnoresDuplicates
SELECT k, SUM(v) AS total FROM (SELECT DISTINCT k, v FROM a) AS s GROUP BY k;

-- fires: CountNotNull
-- engines: datafusion
SELECT dept, COUNT(pay) AS n FROM emp GROUP BY dept;

-- fires: CountNotNull
SELECT k, COUNT(v) AS n FROM a WHERE v > 5 GROUP BY k;

-- never: CountNotNull
SELECT dept, COUNT(boss) AS n FROM emp GROUP BY dept;

-- Padding makes pay nullable.
-- never: CountNotNull
SELECT d.id, COUNT(e.pay) AS n FROM dept AS d LEFT JOIN emp AS e ON e.dept = d.id GROUP BY d.id;

-- fires: MergeSums
SELECT dept, SUM(part) AS total FROM (SELECT dept, boss, SUM(pay) AS part FROM emp GROUP BY dept, boss) AS s GROUP BY dept;

-- The outer key is the inner sum.
-- never: MergeSums
SELECT part, SUM(part) AS total FROM (SELECT dept, boss, SUM(pay) AS part FROM emp GROUP BY dept, boss) AS s GROUP BY part;

-- fires: MergeScalarCount
SELECT SUM(n) AS total FROM (SELECT k, COUNT(*) AS n FROM a GROUP BY k) AS s;

-- Over no rows the answer is NULL, not 0.
-- fires: MergeScalarCount
SELECT SUM(n) AS total FROM (SELECT k, COUNT(*) AS n FROM a WHERE v > 99 GROUP BY k) AS s;

-- fires: CountUnionTranspose
SELECT k, COUNT(*) AS n FROM (SELECT k, v FROM a UNION ALL SELECT k, v FROM b) AS s GROUP BY k;

-- never: CountUnionTranspose
SELECT k, COUNT(DISTINCT v) AS n FROM (SELECT k, v FROM a UNION ALL SELECT k, v FROM b) AS s GROUP BY k;

-- fires: EagerSum
SELECT b.v, SUM(a.v) AS total FROM a JOIN b ON a.k = b.k GROUP BY b.v;

-- The sum reads both sides.
-- never: EagerSum
SELECT b.k, SUM(a.v + b.v) AS total FROM a JOIN b ON a.k = b.k GROUP BY b.k;

-- fires: AggregateJoinTransposeOnKey
SELECT a.k, d.id, d.code, d.budget, SUM(a.v) AS total FROM a JOIN dept AS d ON a.k = d.id GROUP BY a.k, d.id, d.code, d.budget;

-- b repeats a row.
-- never: AggregateJoinTransposeOnKey
SELECT a.k AS ak, b.k AS bk, b.v, SUM(a.v) AS total FROM a JOIN b ON a.k = b.k GROUP BY a.k, b.k, b.v;
