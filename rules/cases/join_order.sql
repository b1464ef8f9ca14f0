-- include: schema.sql

-- fires: JoinCommute
SELECT a.k AS ak, a.v AS av, b.k AS bk, b.v AS bv FROM a JOIN b ON a.k = b.k AND a.v < b.v;

-- A left join must change its kind when its inputs swap.
-- never: JoinCommute
SELECT a.v AS av, b.v AS bv FROM a LEFT JOIN b ON a.k = b.k;

-- fires: JoinAssociate
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a JOIN b ON a.k = b.k JOIN c ON b.v = c.v AND a.v <= c.v;

-- fires: JoinAssociateLeft
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a JOIN (b JOIN c ON b.v = c.v) ON a.k = b.k AND a.v <= c.v;

-- The upper join preserves its left input.
-- never: JoinAssociateLeft
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a LEFT JOIN (b JOIN c ON b.v = c.v) ON a.k = b.k;

-- fires: JoinExchange
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a JOIN b ON a.k = b.k JOIN c ON a.v = c.v AND b.v >= c.v;

-- The upper join preserves its left input.
-- never: JoinAssociate, JoinExchange
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a JOIN b ON a.k = b.k LEFT JOIN c ON b.v = c.v;

-- fires: JoinRightExchange
SELECT a.v, b.v, c.v FROM a JOIN (b JOIN c ON b.k = c.k) ON a.v = c.v;

-- never: JoinRightExchange
-- rows: 16
SELECT a.v, b.v, c.v FROM a JOIN (b LEFT JOIN c ON b.k = c.k) ON a.v IS NOT DISTINCT FROM c.v;

-- fires: LeftJoinCommute
SELECT a.k AS ak, a.v AS av, b.v AS bv FROM a LEFT JOIN b ON a.k = b.k AND a.v < b.v;

-- fires: RightJoinCommute
SELECT a.k AS ak, a.v AS av, b.v AS bv FROM a RIGHT JOIN b ON a.k = b.k AND a.v < b.v;

-- fires: FullJoinCommute
SELECT a.k AS ak, a.v AS av, b.v AS bv FROM a FULL JOIN b ON a.k = b.k;

-- An inner join pads nothing.
-- never: LeftJoinCommute, RightJoinCommute, FullJoinCommute
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k;

-- fires: SemiJoinCommute
-- engines: datafusion
SELECT k, v FROM a WHERE EXISTS (SELECT 1 FROM b WHERE b.k = a.k AND b.v > a.v);

-- fires: RightSemiJoinToSemiJoin
-- engines: datafusion
SELECT b.k, b.v FROM a RIGHT SEMI JOIN b ON a.k = b.k AND a.v < b.v;

-- fires: AntiJoinCommute
-- engines: datafusion
SELECT k, v FROM a WHERE NOT EXISTS (SELECT 1 FROM b WHERE b.k = a.k AND b.v > a.v);

-- fires: RightAntiJoinToAntiJoin
-- engines: datafusion
SELECT b.k, b.v FROM a RIGHT ANTI JOIN b ON a.k = b.k AND a.v < b.v;

-- An inner join repeats rows.
-- never: SemiJoinCommute, RightSemiJoinToSemiJoin, AntiJoinCommute, RightAntiJoinToAntiJoin
-- engines: datafusion
SELECT a.k, a.v FROM a JOIN b ON a.k = b.k;

-- fires: LeftJoinAssociate
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a LEFT JOIN b ON a.k = b.k LEFT JOIN c ON b.v = c.v;

-- The upper condition matches padded rows.
-- never: LeftJoinAssociate
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a LEFT JOIN b ON a.k = b.k LEFT JOIN c ON b.v IS NOT DISTINCT FROM c.v;

-- fires: LeftJoinAssociateLeft
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a LEFT JOIN (b LEFT JOIN c ON b.v = c.v) ON a.k = b.k;

-- The lower condition would match padded rows.
-- never: LeftJoinAssociateLeft
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a LEFT JOIN (b LEFT JOIN c ON b.v IS NOT DISTINCT FROM c.v) ON a.k = b.k;

-- fires: FullJoinAssociate
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a FULL JOIN b ON a.k = b.k FULL JOIN c ON b.v = c.v;

-- The upper condition matches padded rows.
-- never: FullJoinAssociate
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a FULL JOIN b ON a.k = b.k FULL JOIN c ON COALESCE(b.v, 5) = c.v;

-- So would the lower one.
-- never: FullJoinAssociate
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a FULL JOIN b ON a.k = COALESCE(b.k, 3) FULL JOIN c ON b.v = c.v;

-- fires: JoinLeftJoinExchange[Join]
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a LEFT JOIN b ON a.k = b.k JOIN c ON a.v = c.v;

-- fires: JoinLeftJoinExchange[LeftJoin]
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a LEFT JOIN b ON a.k = b.k LEFT JOIN c ON a.v = c.v;

-- The upper join reads the padded side.
-- never: JoinLeftJoinExchange
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a LEFT JOIN b ON a.k = b.k JOIN c ON b.v = c.v;

-- fires: JoinLeftJoinAssociate
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a JOIN (b LEFT JOIN c ON b.v = c.v) ON a.k = b.k;

-- The upper join reads the padded side.
-- never: JoinLeftJoinAssociate
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a JOIN (b LEFT JOIN c ON b.v = c.v) ON a.k = c.k;

-- fires: LeftJoinJoinExchange
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a JOIN b ON a.k = b.k LEFT JOIN c ON a.v = c.v;

-- fires: LeftJoinJoinAssociate
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a JOIN b ON a.k = b.k LEFT JOIN c ON b.v = c.v;

-- The left join reads both inputs of the inner one.
-- never: LeftJoinJoinExchange, LeftJoinJoinAssociate
SELECT a.v AS av, b.v AS bv, c.v AS cv FROM a JOIN b ON a.k = b.k LEFT JOIN c ON a.v = c.v AND b.k = c.k;

-- fires: SemiJoinJoinTranspose
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k WHERE a.v IN (SELECT v FROM c);

-- never: SemiJoinJoinTranspose
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k WHERE a.v + b.v IN (SELECT v FROM c);

-- fires: AntiJoinJoinTranspose
SELECT * FROM (SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k) AS s WHERE NOT EXISTS (SELECT 1 FROM c WHERE c.v = s.av);

-- never: AntiJoinJoinTranspose
SELECT * FROM (SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k) AS s WHERE NOT EXISTS (SELECT 1 FROM c WHERE c.v = s.bv);

-- fires: SemiJoinJoinRightTranspose[SemiJoin]
SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k WHERE b.v IN (SELECT v FROM c);

-- fires: SemiJoinJoinRightTranspose[AntiJoin]
SELECT * FROM (SELECT a.v AS av, b.v AS bv FROM a JOIN b ON a.k = b.k) AS s WHERE NOT EXISTS (SELECT 1 FROM c WHERE c.v = s.bv);

-- never: SemiJoinJoinRightTranspose
SELECT a.v AS av, b.v AS bv FROM a LEFT JOIN b ON a.k = b.k WHERE b.v IN (SELECT v FROM c);

-- fires: SemiJoinLeftJoinTranspose[SemiJoin]
SELECT a.v AS av, b.v AS bv FROM a LEFT JOIN b ON a.k = b.k WHERE a.v IN (SELECT v FROM c);

-- fires: SemiJoinLeftJoinTranspose[AntiJoin]
SELECT * FROM (SELECT a.v AS av, b.v AS bv FROM a LEFT JOIN b ON a.k = b.k) AS s WHERE NOT EXISTS (SELECT 1 FROM c WHERE c.v = s.av);

-- never: SemiJoinLeftJoinTranspose
SELECT a.v AS av, b.v AS bv FROM a LEFT JOIN b ON a.k = b.k WHERE b.v IN (SELECT v FROM c);

-- fires: JoinSemiJoinTranspose[SemiJoin]
SELECT s.v AS sv, b.v AS bv FROM (SELECT * FROM a WHERE v IN (SELECT v FROM c)) AS s JOIN b ON s.k = b.k;

-- fires: JoinSemiJoinTranspose[AntiJoin]
SELECT s.v AS sv, b.v AS bv FROM (SELECT * FROM a WHERE NOT EXISTS (SELECT 1 FROM c WHERE c.v = a.v)) AS s JOIN b ON s.k = b.k;

-- never: JoinSemiJoinTranspose
SELECT s.v AS sv, b.v AS bv FROM (SELECT * FROM a WHERE v IN (SELECT v FROM c)) AS s RIGHT JOIN b ON s.k = b.k;

-- fires: JoinSemiJoinRightTranspose[SemiJoin]
SELECT a.v AS av, s.v AS sv FROM a JOIN (SELECT * FROM b WHERE v IN (SELECT v FROM c)) AS s ON a.k = s.k;

-- fires: JoinSemiJoinRightTranspose[AntiJoin]
SELECT a.v AS av, s.v AS sv FROM a JOIN (SELECT * FROM b WHERE NOT EXISTS (SELECT 1 FROM c WHERE c.v = b.v)) AS s ON a.k = s.k;

-- never: JoinSemiJoinRightTranspose
SELECT a.v AS av, s.v AS sv FROM a LEFT JOIN (SELECT * FROM b WHERE v IN (SELECT v FROM c)) AS s ON a.k = s.k;

-- fires: SemiJoinExchange[SemiJoin]
SELECT k, v FROM (SELECT * FROM a WHERE k IN (SELECT k FROM b)) AS s WHERE v IN (SELECT v FROM c);

-- fires: SemiJoinExchange[AntiJoin]
SELECT k, v FROM (SELECT * FROM a WHERE k IN (SELECT k FROM b)) AS s WHERE NOT EXISTS (SELECT 1 FROM c WHERE c.v = s.v);

-- The lower join keeps k = 3 from the division.
-- never: SemiJoinExchange
SELECT k, v FROM (SELECT * FROM a WHERE k IN (SELECT k FROM b)) AS s WHERE EXISTS (SELECT 1 FROM c WHERE c.v = 20 / (3 - s.k));

-- fires: AntiJoinExchange[SemiJoin]
SELECT k, v FROM (SELECT * FROM a WHERE NOT EXISTS (SELECT 1 FROM b WHERE b.k = a.k)) AS s WHERE v IN (SELECT v FROM c);

-- fires: AntiJoinExchange[AntiJoin]
SELECT k, v FROM (SELECT * FROM a WHERE NOT EXISTS (SELECT 1 FROM b WHERE b.k = a.k)) AS s WHERE NOT EXISTS (SELECT 1 FROM c WHERE c.v = s.v);

-- The lower join keeps k = 2 from the division.
-- never: AntiJoinExchange
SELECT k, v FROM (SELECT * FROM a WHERE NOT EXISTS (SELECT 1 FROM b WHERE b.k = a.k)) AS s WHERE EXISTS (SELECT 1 FROM c WHERE c.v = 10 / (s.k - 2));
