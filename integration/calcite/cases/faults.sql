-- Queries whose rewritten plans would meet a fault in one of Calcite's own rules.

-- include: ../../../rules/cases/schema.sql

-- RelMdPredicates fails on an intersection of filtered inputs that differ in nullability.
SELECT k, v, COUNT(*)
FROM (SELECT k, MIN(v) AS v FROM a GROUP BY k INTERSECT SELECT dept, pay FROM emp) s
WHERE v > 1 AND v <= k GROUP BY k, v;

-- AggregateProjectPullUpConstantsRule changes a row type if it infers that a NOT NULL key is NULL.
SELECT id, COUNT(*)
FROM (SELECT emp.id, b.k, b.v, SUM(pay) AS total FROM emp JOIN b ON emp.id = b.k GROUP BY emp.id, b.k, b.v) s
WHERE k IS NULL GROUP BY id;

-- RelOptPredicateList refuses a comparison with NULL, which padding would put into the filter.
SELECT DISTINCT e.id
FROM emp e JOIN (SELECT id FROM dept WHERE FALSE) d ON e.id = d.id RIGHT JOIN a ON d.id = a.k
WHERE e.id = (SELECT MAX(k) FROM b);

-- RexSimplify asserts that a quotient is NOT NULL where its operands are.
SELECT q FROM (SELECT 12 / e.pay AS q FROM a LEFT JOIN emp e ON a.k = e.id WHERE e.pay <> 0) s
EXCEPT
SELECT q FROM (SELECT 12 / e.pay AS q FROM a LEFT JOIN emp e ON a.k = e.id WHERE e.pay <> 0) s WHERE q IS NOT NULL;

-- The window node has two fields called `n`.
SELECT DISTINCT t.n AS x, t.m AS y
FROM (SELECT s.n AS m, RANK() OVER (PARTITION BY s.n ORDER BY s.n) AS n FROM (SELECT v AS n FROM a) s) t;
