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

-- never: JoinOnUniqueToSemiJoin
SELECT a.v FROM a JOIN b ON a.k = b.k;

-- fires: JoinCommute
SELECT a.k AS ak, a.v AS av, b.k AS bk, b.v AS bv FROM a JOIN b ON a.k = b.k AND a.v < b.v;

-- fires: JoinAssociate
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a JOIN b ON a.k = b.k JOIN c ON b.v = c.v AND a.v <= c.v;

-- fires: JoinExtractFilter
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k;

-- fires: JoinAddRedundantSemiJoin
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k;

-- fires: ExpandOrToUnion
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k OR a.v = b.v;

-- never: ExpandOrToUnion
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k;
