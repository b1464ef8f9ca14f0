-- include: schema.sql

-- Planners drop the ORDER BY of a subquery, unless it has an OFFSET. So the cases that need a sort
-- below another operator write OFFSET 0, which OffsetZero, or DataFusion itself, takes away.

-- fires: FilterSortTranspose
-- engines: datafusion
SELECT id, pay FROM (SELECT * FROM emp ORDER BY id DESC OFFSET 0) AS s WHERE pay > 30;

-- fires: FilterSortTranspose
-- after: OffsetZero
-- engines: calcite
SELECT id, pay FROM (SELECT * FROM emp ORDER BY id DESC OFFSET 0) AS s WHERE pay > 30;

-- never: FilterSortTranspose
-- rows: 1
SELECT id, pay FROM (SELECT * FROM emp ORDER BY id DESC LIMIT 3) AS s WHERE pay > 30;

-- fires: SortMerge
-- engines: datafusion
SELECT * FROM (SELECT * FROM emp ORDER BY pay OFFSET 0) AS s ORDER BY id DESC;

-- fires: SortMerge
-- after: OffsetZero
-- engines: calcite
SELECT * FROM (SELECT * FROM emp ORDER BY pay OFFSET 0) AS s ORDER BY id DESC;

-- never: SortMerge
SELECT * FROM (SELECT * FROM emp ORDER BY pay LIMIT 2) AS s ORDER BY id DESC;

-- fires: RemoveSortUnderAggregate
-- engines: datafusion
SELECT dept, SUM(pay) AS total FROM (SELECT * FROM emp ORDER BY id OFFSET 0) AS s GROUP BY dept;

-- fires: RemoveSortUnderAggregate
-- after: OffsetZero
-- engines: calcite
SELECT dept, SUM(pay) AS total FROM (SELECT * FROM emp ORDER BY id OFFSET 0) AS s GROUP BY dept;

-- never: RemoveSortUnderAggregate
SELECT dept, SUM(pay) AS total FROM (SELECT * FROM emp ORDER BY id LIMIT 4) AS s GROUP BY dept;

-- fires: RemoveSortOfSingleRow
-- engines: datafusion, calcite
SELECT MAX(v) AS high, MIN(v) AS low FROM a ORDER BY high;

-- never: RemoveSortOfSingleRow
SELECT k, MAX(v) AS high FROM a GROUP BY k ORDER BY high;

-- fires: RemoveFilteredSortKeys
-- engines: datafusion, calcite
SELECT * FROM emp WHERE dept = 1 ORDER BY dept, id DESC;

-- never: RemoveFilteredSortKeys
SELECT * FROM emp WHERE dept > 0 ORDER BY dept, id DESC;

-- fires: RemoveSortKeysAfterKey
-- engines: datafusion, calcite
SELECT * FROM emp ORDER BY id DESC, pay;

-- never: RemoveSortKeysAfterKey
SELECT * FROM dept ORDER BY code, budget;

-- fires: SortProjectTranspose
-- engines: datafusion, calcite
SELECT id, pay * 2 AS twice FROM emp ORDER BY id DESC;

-- Calcite puts a projection on the union.
-- never: SortProjectTranspose
-- engines: datafusion, cockroach
SELECT dept, SUM(pay) AS total FROM emp WHERE dept > 0 GROUP BY dept UNION SELECT id, budget FROM dept ORDER BY 1, 2;

-- fires: TopProjectTranspose
SELECT id, pay * 2 AS twice FROM emp ORDER BY id DESC LIMIT 3;

-- never: TopProjectTranspose
SELECT id, pay * 2 AS twice FROM emp ORDER BY id DESC;

-- fires: TopMerge
-- rows: 2
SELECT * FROM (SELECT * FROM emp ORDER BY id DESC LIMIT 5) AS s ORDER BY id DESC LIMIT 2;

-- never: TopMerge
SELECT * FROM (SELECT * FROM emp ORDER BY id DESC LIMIT 5) AS s ORDER BY id LIMIT 2;

-- never: TopMerge
-- rows: 2
SELECT * FROM (SELECT * FROM emp ORDER BY id DESC LIMIT 2) AS s ORDER BY id DESC LIMIT 5;

-- fires: TopUnionTranspose
SELECT id, pay FROM emp UNION ALL SELECT id, budget FROM dept ORDER BY pay DESC, id LIMIT 3;

-- fires: TopUnionTranspose
-- engines: datafusion, calcite
SELECT k, v FROM a UNION ALL SELECT k, v FROM b ORDER BY v DESC NULLS LAST, k NULLS FIRST LIMIT 4;

-- never: TopUnionTranspose
SELECT pay FROM emp UNION SELECT budget FROM dept ORDER BY pay DESC LIMIT 3;

-- fires: TopLeftJoinTranspose
SELECT e.id, d.budget FROM emp AS e LEFT JOIN dept AS d ON e.dept = d.id ORDER BY e.id DESC LIMIT 3;

-- The key reads the padded side.
-- never: TopLeftJoinTranspose
SELECT e.id, d.budget FROM emp AS e LEFT JOIN dept AS d ON e.boss = d.id ORDER BY d.budget, e.id LIMIT 3;

-- never: TopLeftJoinTranspose
SELECT e.id, d.budget FROM emp AS e JOIN dept AS d ON e.dept = d.id ORDER BY e.id DESC LIMIT 3;

-- fires: TopRightJoinTranspose
SELECT e.id, d.budget FROM dept AS d RIGHT JOIN emp AS e ON e.dept = d.id ORDER BY e.id DESC LIMIT 3;

-- never: TopRightJoinTranspose
SELECT e.id, d.budget FROM dept AS d FULL JOIN emp AS e ON e.dept = d.id ORDER BY e.id DESC LIMIT 3;

-- fires: TopForeignKeyJoinTranspose
SELECT e.id, d.budget FROM (SELECT * FROM emp WHERE dept > 0) AS e JOIN dept AS d ON e.dept = d.id ORDER BY e.id DESC LIMIT 3;

-- The last employee has no department.
-- never: TopForeignKeyJoinTranspose
-- rows: 3
SELECT e.id, d.budget FROM emp AS e JOIN dept AS d ON e.dept = d.id ORDER BY e.id DESC LIMIT 3;
