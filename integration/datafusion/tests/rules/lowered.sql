-- include: ../../../../rules/cases/schema.sql

-- fires: SplitExists
SELECT * FROM a LEFT SEMI JOIN b ON a.k = b.k OR a.v = b.v;

-- fires: NotExistsOverUnion
SELECT * FROM a LEFT ANTI JOIN (SELECT * FROM b UNION ALL SELECT * FROM c) u ON a.k = u.k;

-- fires: DistinctOnAnyKey
SELECT DISTINCT id, pay FROM emp;

-- never: DistinctOnAnyKey
SELECT DISTINCT code, budget FROM dept;

-- fires: ConstantGroup
SELECT k, count(*), max(v) FROM a WHERE v = 10 AND k = 1 GROUP BY k;

-- fires: ConstantGroup
-- rows: 0
SELECT k, count(*) FROM a WHERE k = 99 GROUP BY k;

-- fires: DependentKeys
SELECT k, k + v, v, count(*) FROM a GROUP BY k, k + v, v;

-- never: DependentKeys
SELECT k, k + v, count(*) FROM a GROUP BY k, k + v;

-- fires: SecondEquality
SELECT * FROM a JOIN b ON a.k = b.k AND a.v = b.v;

-- fires: SortAgain
SELECT * FROM (SELECT * FROM emp ORDER BY pay DESC, id LIMIT 3) t ORDER BY pay DESC, id;

-- never: SortAgain
SELECT * FROM (SELECT * FROM emp ORDER BY pay DESC, id LIMIT 3) t ORDER BY pay DESC, id DESC;

-- never: SortAgain
SELECT * FROM (SELECT * FROM emp ORDER BY boss NULLS FIRST, id LIMIT 3) t ORDER BY boss NULLS LAST, id;

-- fires: SortByBothSides
SELECT * FROM emp e JOIN dept d ON e.pay < d.budget ORDER BY e.pay DESC, e.id, d.budget DESC, d.id;

-- fires: AnyRows
SELECT * FROM emp LIMIT 100;

-- never: AnyRows
SELECT * FROM emp ORDER BY id DESC LIMIT 2;

-- fires: OffsetInsideLimit
SELECT * FROM (SELECT * FROM emp ORDER BY id LIMIT 5) t OFFSET 2;
