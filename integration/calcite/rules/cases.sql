-- include: ../../../rules/cases/schema.sql

CREATE TABLE big (i INT, j INT, n BIGINT);
INSERT INTO big VALUES (2000000000, 3, 1), (2, NULL, 5);

-- fires: AntiJoinToNotIn
SELECT * FROM emp WHERE NOT EXISTS (SELECT 1 FROM dept WHERE dept.budget - 10 = emp.pay);

-- fires: SemiJoinToMarkJoin, SemiJoinToDistinctJoin
SELECT * FROM a WHERE (v, k) IN (SELECT v, k FROM b);

-- fires: SemiJoinToMarkJoin
SELECT * FROM emp WHERE EXISTS (SELECT 1 FROM dept WHERE dept.id = emp.id AND dept.budget > emp.pay);

-- fires: ExceptToAntiJoin
SELECT k, v FROM a EXCEPT SELECT k, v FROM c;

-- fires: RightJoinToLeftJoin
SELECT * FROM dept RIGHT JOIN a ON a.k = dept.id;

-- fires: JoinOneRow
SELECT * FROM a JOIN (VALUES (1, 'one')) AS t (k, name) ON a.k = t.k;

-- never: JoinOneRow
SELECT * FROM a JOIN (VALUES (1), (2)) AS t (k) ON a.k = t.k;

-- fires: NullSafeToEqual
SELECT * FROM a JOIN dept ON dept.id IS NOT DISTINCT FROM a.k AND a.v < dept.budget;

-- never: NullSafeToEqual
SELECT * FROM a JOIN dept ON dept.code IS NOT DISTINCT FROM a.k;

-- fires: NegatedLess
SELECT * FROM a WHERE NOT (v > k * 10);

-- The product of the two INT columns does not fit in one.
-- fires: Distribute
SELECT j, i * (j + n), i FROM big;

-- fires: FilterOnChoice
SELECT * FROM a WHERE CASE WHEN k > 1 THEN v < 20 ELSE FALSE END;

-- fires: IdleCoalesce
SELECT COALESCE(v, k, 0), k FROM a WHERE v > 5;

-- never: IdleCoalesce
SELECT COALESCE(v, k, 0), k FROM a WHERE k > 1;

-- fires: ImpliedFilter
SELECT * FROM (SELECT * FROM a WHERE v > 10) s WHERE v > 5;

-- never: ImpliedFilter
SELECT * FROM (SELECT * FROM a WHERE v > 5) s WHERE v > 10;

-- never: ImpliedFilter
SELECT * FROM (SELECT * FROM a WHERE v > 10 OR v IS NULL) s WHERE v > 5;

-- fires: DistinctBelowFilter
SELECT DISTINCT v, k FROM a WHERE v > 5;

-- The filter reads a column that the duplicate removal does not compare.
-- never: DistinctBelowFilter
SELECT DISTINCT k FROM a WHERE v > 5;

-- fires: SplitDisjunction
SELECT * FROM a WHERE k = 1 OR v > 5;

-- never: SplitDisjunction
SELECT * FROM (SELECT * FROM a ORDER BY v) s WHERE k = 1 OR v > 5;

-- fires: Match, package_info
SELECT x + 1 FROM (SELECT a.v AS x FROM a LEFT JOIN b ON a.k = b.k WHERE a.v > 10) s;

-- fires: List
SELECT * FROM a WHERE FALSE;
