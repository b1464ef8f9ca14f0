-- include: schema.sql

-- fires: DecorrelateFilter
SELECT a.k, s.v FROM a CROSS JOIN LATERAL (SELECT * FROM b WHERE b.k = a.k AND b.v > 10) AS s;

-- fires: DecorrelateCount
-- rows: 8
SELECT a.k, s.n FROM a CROSS JOIN LATERAL (SELECT COUNT(*) AS n FROM b WHERE b.k = a.k) AS s;

-- Over no rows a sum is NULL, not 0.
-- never: DecorrelateCount
SELECT a.k, s.total FROM a CROSS JOIN LATERAL (SELECT SUM(b.v) AS total FROM b WHERE b.k = a.k) AS s;
