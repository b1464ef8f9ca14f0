-- include: schema.sql

-- fires: InlineSingleRowJoin
SELECT a.v, s.bonus FROM a JOIN (VALUES (1, 7)) AS s (k, bonus) ON a.k = s.k;

-- never: InlineSingleRowJoin
SELECT a.v, s.bonus FROM a JOIN (VALUES (1, 7), (2, 8)) AS s (k, bonus) ON a.k = s.k;

-- fires: LeftJoinSingleRowToInner
SELECT a.v, s.high FROM a LEFT JOIN (SELECT MAX(v) AS high FROM b) AS s ON TRUE;

-- never: LeftJoinSingleRowToInner
SELECT a.v, s.high FROM a LEFT JOIN (SELECT MAX(v) AS high FROM b) AS s ON a.v = s.high;

-- never: LeftJoinSingleRowToInner
-- rows: 8
SELECT a.v, s.high FROM a LEFT JOIN (SELECT MAX(v) AS high FROM b WHERE v > 99 GROUP BY k) AS s ON TRUE;
