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

-- fires: LeftJoinAssociate
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a LEFT JOIN b ON a.k = b.k LEFT JOIN c ON b.v = c.v;

-- The upper condition matches padded rows.
-- never: LeftJoinAssociate
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a LEFT JOIN b ON a.k = b.k LEFT JOIN c ON b.v IS NOT DISTINCT FROM c.v;

-- fires: PullProjectAboveLeftJoin
SELECT a.k, s.twice FROM a LEFT JOIN (SELECT k, v * 2 AS twice FROM b) AS s ON a.k = s.k;

-- A constant would show up in padded rows.
-- never: PullProjectAboveLeftJoin
SELECT a.k, s.hit FROM a LEFT JOIN (SELECT k, 1 AS hit FROM b) AS s ON a.k = s.k;
