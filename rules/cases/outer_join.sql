-- include: schema.sql

-- fires: LeftJoinToInner
SELECT a.k, b.v FROM a LEFT JOIN b ON a.k = b.k WHERE b.v > 10;

-- Padded rows pass these filters.
-- never: LeftJoinToInner
SELECT a.k, b.v FROM a LEFT JOIN b ON a.k = b.k WHERE b.v IS NULL;

-- never: LeftJoinToInner
SELECT a.k, b.v FROM a LEFT JOIN b ON a.k = b.k WHERE COALESCE(b.v, 99) > 10;

-- never: LeftJoinToInner
SELECT a.k, b.v FROM a LEFT JOIN b ON a.k = b.k WHERE b.v > 10 OR a.v < 10;

-- fires: FullJoinToLeft
SELECT a.k, b.v FROM a FULL JOIN b ON a.k = b.k WHERE a.v > 5;

-- never: FullJoinToLeft
SELECT a.k, b.v FROM a FULL JOIN b ON a.k = b.k WHERE b.v > 5;

-- fires: LeftJoinToAntiJoin
SELECT a.k, a.v, d.budget FROM a LEFT JOIN dept AS d ON a.v = d.budget * 2 + 10 WHERE d.id IS NULL;

-- code is NULL in matched rows too.
-- never: LeftJoinToAntiJoin
SELECT a.k, a.v FROM a LEFT JOIN dept AS d ON a.k = d.id WHERE d.code IS NULL;

-- fires: RemoveUnusedLeftJoin
SELECT a.v FROM a LEFT JOIN dept AS d ON a.k = d.code AND d.budget > a.v;

-- never: RemoveUnusedLeftJoin
SELECT a.v FROM a LEFT JOIN b ON a.k = b.k;

-- The two NULL codes both match.
-- never: RemoveUnusedLeftJoin
-- rows: 10
SELECT a.v FROM a LEFT JOIN dept AS d ON a.k IS NOT DISTINCT FROM d.code;

-- fires: PushConditionIntoRight[LeftJoin]
SELECT a.v AS av, b.v AS bv FROM a LEFT JOIN b ON a.k = b.k AND b.v > 15;

-- never: PushConditionIntoRight
SELECT a.v AS av, b.v AS bv FROM a LEFT JOIN b ON a.k = b.k AND a.v > 15;

-- fires: PushConditionIntoRight[SemiJoin]
SELECT k, v FROM a WHERE 50 IN (SELECT budget FROM dept WHERE dept.id = a.k);

-- fires: PushConditionIntoRight[AntiJoin]
SELECT k, v FROM a WHERE 50 NOT IN (SELECT budget FROM dept WHERE dept.id = a.k);

-- fires: PushConditionIntoRight[MarkJoin]
SELECT k, v FROM a WHERE v = 5 OR 100 IN (SELECT budget FROM dept WHERE dept.id = a.k);

-- fires: RightJoinToInner
SELECT a.v, b.k FROM a RIGHT JOIN b ON a.k = b.k WHERE a.v > 10;

-- never: RightJoinToInner
SELECT a.v, b.k FROM a RIGHT JOIN b ON a.k = b.k WHERE COALESCE(a.v, 99) > 10;

-- fires: FullJoinToRight
SELECT a.k, b.v FROM a FULL JOIN b ON a.k = b.k WHERE b.v > 5;

-- never: FullJoinToRight
SELECT a.k, b.v FROM a FULL JOIN b ON a.k = b.k WHERE a.v > 5;

-- fires: LeftJoinUnderJoinToInner[Join]
SELECT a.v AS av, c.v AS cv FROM a LEFT JOIN b ON a.k = b.k JOIN c ON b.v = c.v;

-- fires: LeftJoinUnderJoinToInner[SemiJoin]
SELECT a.v AS av, b.v AS bv FROM a LEFT JOIN b ON a.k = b.k WHERE b.v IN (SELECT v FROM c);

-- Padded rows can match.
-- never: LeftJoinUnderJoinToInner
SELECT a.v AS av, b.v AS bv FROM a LEFT JOIN b ON a.k = b.k JOIN c ON a.v = c.v;

-- fires: LeftJoinUnderJoinRightToInner[Join]
SELECT a.v AS av, b.v AS bv FROM a JOIN (b LEFT JOIN c ON b.v = c.v) ON a.k = c.k;

-- fires: LeftJoinUnderJoinRightToInner[LeftJoin]
SELECT a.v AS av, b.v AS bv FROM a LEFT JOIN (b LEFT JOIN c ON b.v = c.v) ON a.k = c.k;

-- Padded rows can match.
-- never: LeftJoinUnderJoinRightToInner
SELECT a.v AS av, c.v AS cv FROM a JOIN (b LEFT JOIN c ON b.v = c.v) ON a.k = b.k;

-- fires: ForeignKeyLeftJoinToInner
SELECT e.pay, d.budget FROM (SELECT * FROM emp WHERE dept > 1) AS e LEFT JOIN dept AS d ON e.dept = d.id;

-- One employee has no department.
-- never: ForeignKeyLeftJoinToInner
-- rows: 7
SELECT e.pay, d.budget FROM emp AS e LEFT JOIN dept AS d ON e.dept = d.id;

-- No foreign key is declared on pay.
-- never: ForeignKeyLeftJoinToInner
SELECT e.pay, d.budget FROM emp AS e LEFT JOIN dept AS d ON e.pay = d.id;

-- fires: RemoveUnusedRightJoin
SELECT a.v FROM dept AS d RIGHT JOIN a ON a.k = d.code AND d.budget > a.v;

-- never: RemoveUnusedRightJoin
SELECT a.v FROM b RIGHT JOIN a ON a.k = b.k;

-- fires: RemoveUnusedLowerLeftJoin
SELECT a.v AS av, c.v AS cv FROM a LEFT JOIN dept AS d ON a.k = d.id LEFT JOIN c ON a.k = c.k;

-- never: RemoveUnusedLowerLeftJoin
SELECT a.v AS av, c.v AS cv FROM a LEFT JOIN b ON a.k = b.k LEFT JOIN c ON a.k = c.k;

-- The upper join reads dept.
-- never: RemoveUnusedLowerLeftJoin
SELECT a.v AS av, c.v AS cv FROM a LEFT JOIN dept AS d ON a.k = d.id LEFT JOIN c ON d.code = c.k;

-- fires: PushConditionIntoLeft[RightJoin]
SELECT a.v AS av, b.v AS bv FROM a RIGHT JOIN b ON a.k = b.k AND a.v > 15;

-- fires: PushConditionIntoLeft[SemiJoin]
SELECT k, v FROM a WHERE EXISTS (SELECT 1 FROM b WHERE b.k = a.k AND a.v > 15);

-- never: PushConditionIntoLeft
SELECT k, v FROM a WHERE NOT EXISTS (SELECT 1 FROM b WHERE b.k = a.k AND a.v > 15);

-- fires: LeftJoinPushTransitivePredicates[LeftJoin]
SELECT s.v AS sv, b.v AS bv FROM (SELECT * FROM a WHERE k > 1 AND v > 5) AS s LEFT JOIN b ON s.k = b.k;

-- fires: LeftJoinPushTransitivePredicates[SemiJoin]
SELECT k, v FROM (SELECT * FROM a WHERE k > 1) AS s WHERE k IN (SELECT k FROM b);

-- fires: LeftJoinPushTransitivePredicates[AntiJoin]
SELECT k, v FROM (SELECT * FROM a WHERE k > 1) AS s WHERE NOT EXISTS (SELECT 1 FROM b WHERE b.k = s.k);

-- The filter is not on the key.
-- never: LeftJoinPushTransitivePredicates
SELECT s.v AS sv, b.v AS bv FROM (SELECT * FROM a WHERE v > 5) AS s LEFT JOIN b ON s.k = b.k;

-- fires: FullJoinToUnion
SELECT a.v AS av, b.v AS bv FROM a FULL JOIN b ON a.k = b.k;

-- A limit with no order may yield other rows next time.
-- never: FullJoinToUnion
SELECT COUNT(*) AS n FROM (SELECT * FROM emp LIMIT 3) AS e FULL JOIN b ON e.pay = b.k;
