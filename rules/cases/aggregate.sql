-- include: schema.sql

-- fires: AggregateProjectMerge
-- engines: datafusion
SELECT g, SUM(w) AS total FROM (SELECT k + 1 AS g, v * 2 AS w FROM a) AS s GROUP BY g;

-- There is no projection to merge.
-- never: AggregateProjectMerge
SELECT k, COUNT(v) AS n FROM a GROUP BY k;

-- fires: AggregateExtractProject
-- engines: datafusion, cockroach
SELECT k + 1 AS g, SUM(v * 2) AS total FROM a GROUP BY k + 1;

-- With no key there is one row even over no rows.
-- never: AggregateExtractProject
SELECT SUM(v * 2) AS total FROM a;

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

-- There is no key.
-- never: AggregateProjectConstantToDummyJoin
SELECT SUM(v) AS total FROM (SELECT 7 AS tag, v FROM a) AS s;

-- fires: RemoveAggregateOnKey
SELECT id, COUNT(*) AS n, MIN(boss) AS low FROM emp GROUP BY id;

-- Two departments have no code.
-- never: RemoveAggregateOnKey
-- rows: 3
SELECT code, COUNT(*) AS n, MIN(budget) AS low FROM dept GROUP BY code;

-- fires: RemoveDistinctOnKey
SELECT DISTINCT id, pay FROM emp;

-- fires: RemoveDistinctOnKey
SELECT DISTINCT k, high FROM (SELECT k, MAX(v) AS high FROM a GROUP BY k) AS s;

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

-- fires: ScalarAggregateProjectMerge
-- engines: datafusion, cockroach
SELECT SUM(w) AS total FROM (SELECT k + 1 AS g, v * 2 AS w FROM a) AS s;

-- fires: ScalarAggregateProjectMerge
-- engines: calcite
SELECT SUM(v) AS total FROM a;

-- There is no projection to merge.
-- never: ScalarAggregateProjectMerge
SELECT MIN(k) AS low, MAX(v) AS high FROM a;

-- fires: AggregateRightJoinRemove
SELECT b.v FROM a RIGHT JOIN b ON a.k = b.k GROUP BY b.v;

-- never: AggregateRightJoinRemove
SELECT b.v, COUNT(*) AS n FROM a RIGHT JOIN b ON a.k = b.k GROUP BY b.v;

-- fires: AggregateUniqueJoinRemove
SELECT a.k, SUM(a.v) AS total FROM a LEFT JOIN dept AS d ON a.k = d.code GROUP BY a.k;

-- never: AggregateUniqueJoinRemove
SELECT a.k, SUM(a.v) AS total FROM a LEFT JOIN b ON a.k = b.k GROUP BY a.k;

-- fires: DistinctJoinToSemiJoin
SELECT a.v FROM a JOIN b ON a.k = b.k AND a.v < b.v GROUP BY a.v;

-- never: DistinctJoinToSemiJoin
SELECT a.v, COUNT(*) AS n FROM a JOIN b ON a.k = b.k GROUP BY a.v;

-- fires: AggregateJoinOnUniqueToSemiJoin
SELECT a.k, SUM(a.v) AS total FROM a JOIN (SELECT k FROM b GROUP BY k) AS s ON a.k = s.k GROUP BY a.k;

-- never: AggregateJoinOnUniqueToSemiJoin
SELECT a.k, SUM(a.v) AS total FROM a JOIN b ON a.k = b.k GROUP BY a.k;

-- fires: AggregatePullUpConstants
SELECT tag, k, SUM(v) AS total FROM (SELECT 7 AS tag, k, v FROM a) AS s GROUP BY tag, k;

-- never: AggregatePullUpConstants
-- rows: 0
SELECT tag, COUNT(*) AS n FROM (SELECT 7 AS tag, k FROM a WHERE v > 99) AS s GROUP BY tag;

-- fires: AggregatePullUpFilteredKeys
SELECT dept, boss, SUM(pay) AS total FROM emp WHERE dept = 1 GROUP BY dept, boss;

-- never: AggregatePullUpFilteredKeys
-- rows: 0
SELECT dept, SUM(pay) AS total FROM emp WHERE dept = 9 GROUP BY dept;

-- fires: ExtremeOfGroupKey[min]
SELECT k, MIN(k) AS low, SUM(v) AS total FROM a GROUP BY k;

-- fires: ExtremeOfGroupKey[max]
SELECT k, MAX(k) AS high FROM a GROUP BY k;

-- never: ExtremeOfGroupKey
SELECT k, MAX(v) AS high, SUM(k) AS total FROM a GROUP BY k;

-- fires: RemoveGroupingOnKey
SELECT id, pay FROM emp GROUP BY id, pay;

-- never: RemoveGroupingOnKey
-- rows: 3
SELECT code FROM dept GROUP BY code;

-- fires: RemoveCallOnKey[sum]
SELECT id, SUM(pay) AS total, SUM(boss) AS other FROM emp GROUP BY id;

-- fires: RemoveCallOnKey[min]
SELECT id, MIN(boss) AS low FROM emp GROUP BY id;

-- fires: RemoveCallOnKey[max]
SELECT id, MAX(boss) AS high, COUNT(*) AS n FROM emp GROUP BY id;

-- never: RemoveCallOnKey
-- rows: 3
SELECT code, SUM(budget) AS total FROM dept GROUP BY code;

-- fires: RemoveCountOnKey
SELECT id, COUNT(*) AS n, MAX(boss) AS high FROM emp GROUP BY id;

-- never: RemoveCountOnKey
SELECT code, COUNT(*) AS n FROM dept GROUP BY code;

-- fires: MinIgnoresDuplicates
SELECT k, MIN(v) AS low FROM (SELECT DISTINCT k, v FROM a) AS s GROUP BY k;

-- never: MinIgnoresDuplicates
SELECT k, MIN(v) AS low, COUNT(*) AS n FROM (SELECT DISTINCT k, v FROM a) AS s GROUP BY k;

-- fires: ScalarCountNotNull
SELECT COUNT(v) AS n, MAX(k) AS high FROM a WHERE v > 5;

-- never: ScalarCountNotNull
SELECT COUNT(e.pay) AS n FROM dept AS d LEFT JOIN emp AS e ON e.dept = d.id;

-- fires: RemoveDependentKeys
-- engines: datafusion, calcite
SELECT k, k + 1 AS next_k, SUM(v) AS total FROM a GROUP BY k, k + 1;

-- never: RemoveDependentKeys
-- engines: datafusion, calcite
SELECT k, k + v AS total, COUNT(*) AS n FROM a GROUP BY k, k + v;
