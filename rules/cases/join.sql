-- include: schema.sql

-- fires: JoinReduceFalse
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k AND FALSE;

-- never: JoinReduceFalse
-- rows: 8
SELECT a.v AS av, b.v AS bv FROM a LEFT JOIN b ON a.k = b.k AND FALSE;

-- fires: JoinReduceTrue
-- engines: datafusion, cockroach
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k AND TRUE;

-- never: JoinReduceTrue
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k;

-- fires: JoinConditionPush
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.v > 10 AND a.k = b.k AND b.v < 25;

-- There is nothing to move.
-- never: JoinConditionPush
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k AND a.v < b.v;

-- fires: JoinPushTransitivePredicates
SELECT s.v AS sv, b.v AS bv FROM (SELECT * FROM a WHERE k > 1 AND v > 5) AS s JOIN b ON s.k = b.k;

-- The filter is not on the key.
-- never: JoinPushTransitivePredicates
SELECT s.v AS sv, b.v AS bv FROM (SELECT * FROM a WHERE v > 5) AS s JOIN b ON s.k = b.k;

-- fires: RemoveForeignKeyJoin
-- rows: 6
SELECT e.id, e.pay FROM emp AS e JOIN dept AS d ON e.dept = d.id;

-- No foreign key is declared on boss.
-- never: RemoveForeignKeyJoin
SELECT e.id, e.pay FROM emp AS e JOIN dept AS d ON e.boss = d.id;

-- The filter removes rows that are referenced.
-- never: RemoveForeignKeyJoin
SELECT e.id, e.pay FROM emp AS e JOIN (SELECT * FROM dept WHERE budget > 50) AS d ON e.dept = d.id;

-- fires: JoinOnUniqueToSemiJoin
SELECT a.v FROM a JOIN dept AS d ON a.k = d.code;

-- engines: datafusion
-- fires: JoinOnUniqueToRightSemiJoin
SELECT a.v FROM dept AS d JOIN a ON a.k = d.code;

-- engines: datafusion
-- never: JoinOnUniqueToRightSemiJoin
SELECT a.v FROM b JOIN a ON a.k = b.k;

-- never: JoinOnUniqueToSemiJoin
SELECT a.v FROM a JOIN b ON a.k = b.k;

-- fires: JoinOnUniqueToSemiJoin
SELECT a.v FROM a JOIN dept AS d ON a.k = d.id AND a.v < d.budget;

-- fires: JoinExtractFilter
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k;

-- fires: JoinAddRedundantSemiJoin
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k;

-- A left join keeps the rows that do not match.
-- never: JoinExtractFilter, JoinAddRedundantSemiJoin
SELECT a.v AS av, b.v AS bv FROM a LEFT JOIN b ON a.k = b.k;

-- fires: ExpandOrToUnion
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k OR a.v = b.v;

-- never: ExpandOrToUnion
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k;

-- fires: JoinPushTransitivePredicatesLeft[Join]
SELECT a.v AS av, s.v AS sv FROM a JOIN (SELECT * FROM b WHERE k > 1 AND v > 5) AS s ON a.k = s.k;

-- fires: JoinPushTransitivePredicatesLeft[RightJoin]
SELECT a.v AS av, s.v AS sv FROM a RIGHT JOIN (SELECT * FROM b WHERE k > 1) AS s ON a.k = s.k;

-- fires: JoinPushTransitivePredicatesLeft[SemiJoin]
SELECT k, v FROM a WHERE k IN (SELECT k FROM b WHERE k > 1);

-- never: JoinPushTransitivePredicatesLeft
SELECT a.v AS av, s.v AS sv FROM a LEFT JOIN (SELECT * FROM b WHERE k > 1) AS s ON a.k = s.k;

-- fires: JoinDeriveNotNull
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k;

-- never: JoinDeriveNotNull
-- rows: 13
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k IS NOT DISTINCT FROM b.k;

-- fires: JoinDeriveFromDisjunction
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k AND (a.v = 10 AND b.v > 20 OR a.v = 20 AND b.v < 20);

-- never: JoinDeriveFromDisjunction
SELECT a.v AS av, b.v AS bv FROM a LEFT JOIN b ON a.k = b.k AND (a.v = 10 AND b.v > 20 OR a.v = 20 AND b.v < 20);

-- fires: NullSafeJoinToEquijoin[Join]
SELECT a.v, s.v AS sv FROM a JOIN (SELECT * FROM b WHERE k > 0) AS s ON a.k IS NOT DISTINCT FROM s.k;

-- fires: NullSafeJoinToEquijoin[LeftJoin]
SELECT a.v, s.v AS sv FROM a LEFT JOIN (SELECT * FROM b WHERE k > 0) AS s ON a.k IS NOT DISTINCT FROM s.k;

-- never: NullSafeJoinToEquijoin
-- rows: 8
SELECT a.v, d.budget FROM a JOIN dept AS d ON a.k IS NOT DISTINCT FROM d.code;

-- fires: RemoveSelfJoin
-- rows: 2
SELECT d.id, e.budget FROM dept AS d JOIN dept AS e ON d.code = e.code;

-- never: RemoveSelfJoin
SELECT d.id, e.code FROM dept AS d JOIN dept AS e ON d.budget = e.budget;

-- never: RemoveSelfJoin
SELECT d.id, e.budget FROM dept AS d JOIN dept AS e ON d.id = e.code;

-- fires: JoinUnionTranspose[Join]
SELECT s.v AS sv, c.v AS cv FROM (SELECT k, v FROM a UNION ALL SELECT k, v FROM b) AS s JOIN c ON s.k = c.k;

-- fires: JoinUnionTranspose[LeftJoin]
SELECT s.v AS sv, c.v AS cv FROM (SELECT k, v FROM a UNION ALL SELECT k, v FROM b) AS s LEFT JOIN c ON s.k = c.k;

-- fires: JoinUnionTranspose[SemiJoin]
SELECT k, v FROM (SELECT k, v FROM a UNION ALL SELECT k, v FROM b) AS s WHERE k IN (SELECT k FROM c);

-- fires: JoinUnionTranspose[AntiJoin]
SELECT k, v FROM (SELECT k, v FROM a UNION ALL SELECT k, v FROM b) AS s WHERE NOT EXISTS (SELECT 1 FROM c WHERE c.k = s.k);

-- never: JoinUnionTranspose
SELECT s.v AS sv, c.v AS cv FROM (SELECT k, v FROM a UNION ALL SELECT k, v FROM b) AS s RIGHT JOIN c ON s.k = c.k;

-- fires: JoinUnionRightTranspose[Join]
SELECT a.v AS av, s.v AS sv FROM a JOIN (SELECT k, v FROM b UNION ALL SELECT k, v FROM c) AS s ON a.k = s.k;

-- fires: JoinUnionRightTranspose[RightJoin]
SELECT a.v AS av, s.v AS sv FROM a RIGHT JOIN (SELECT k, v FROM b UNION ALL SELECT k, v FROM c) AS s ON a.k = s.k;

-- never: JoinUnionRightTranspose
SELECT a.v AS av, s.v AS sv FROM a LEFT JOIN (SELECT k, v FROM b UNION ALL SELECT k, v FROM c) AS s ON a.k = s.k;
