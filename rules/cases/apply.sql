-- include: schema.sql

-- fires: DecorrelateFilter
-- engines: datafusion, calcite
SELECT a.k, s.v FROM a CROSS JOIN LATERAL (SELECT * FROM b WHERE b.k = a.k AND b.v > 10) AS s;

-- fires: DecorrelateCount
-- rows: 8
-- engines: datafusion, calcite
SELECT a.k, s.n FROM a CROSS JOIN LATERAL (SELECT COUNT(*) AS n FROM b WHERE b.k = a.k) AS s;

-- Over no rows a sum is NULL, not 0.
-- never: DecorrelateCount
-- engines: datafusion, calcite
SELECT a.k, s.total FROM a CROSS JOIN LATERAL (SELECT SUM(b.v) AS total FROM b WHERE b.k = a.k) AS s;

-- fires: DecorrelateCount
-- engines: datafusion, calcite
SELECT a.k, s.n FROM a CROSS JOIN LATERAL (SELECT COUNT(*) AS n FROM b WHERE b.k = a.k AND b.v > 15) AS s;

-- fires: DecorrelateCount
-- engines: cockroach
SELECT k, (SELECT COUNT(*) FROM b WHERE b.k = a.k) AS n FROM a;

-- A sum is neither a filter nor a count.
-- never: DecorrelateFilter, DecorrelateProject, DecorrelateGrouping, DecorrelateCount
-- engines: cockroach
SELECT k, (SELECT SUM(v) FROM b WHERE b.k = a.k) AS total FROM a;

-- fires: DecorrelateProject
-- engines: datafusion, calcite
SELECT a.k, s.twice FROM a CROSS JOIN LATERAL (SELECT b.v * 2 AS twice FROM b WHERE b.k = a.k) AS s;

-- fires: DecorrelateAggregate[sum]
-- rows: 8
-- engines: datafusion, calcite
SELECT a.k, s.total FROM a CROSS JOIN LATERAL (SELECT SUM(b.v) AS total FROM b WHERE b.k = a.k AND b.v > 10) AS s;

-- fires: DecorrelateAggregate[min]
-- engines: datafusion, calcite
SELECT a.k, s.low FROM a CROSS JOIN LATERAL (SELECT MIN(b.v) AS low FROM b WHERE b.k = a.k) AS s;

-- fires: DecorrelateAggregate[max]
-- engines: datafusion, calcite
SELECT a.k, s.high FROM a CROSS JOIN LATERAL (SELECT MAX(b.v) AS high FROM b WHERE b.k = a.k) AS s;

-- never: DecorrelateAggregate
-- engines: datafusion, calcite
SELECT a.k, s.n FROM a CROSS JOIN LATERAL (SELECT COUNT(b.v) AS n FROM b WHERE b.k = a.k) AS s;

-- fires: DecorrelateAggregate[sum]
-- engines: cockroach
SELECT k, (SELECT SUM(v) FROM b WHERE b.k = a.k) AS m FROM a;

-- fires: DecorrelateAggregate[min]
-- engines: cockroach
SELECT k, (SELECT MIN(v) FROM b WHERE b.k = a.k) AS m FROM a;

-- fires: DecorrelateAggregate[max]
-- engines: cockroach
SELECT k, (SELECT MAX(v) FROM b WHERE b.k = a.k) AS m FROM a;

-- Over no rows a count is 0, not NULL.
-- never: DecorrelateAggregate
-- engines: cockroach
SELECT k, (SELECT COUNT(v) FROM b WHERE b.k = a.k) AS n FROM a;

-- fires: DecorrelateGrouping
-- engines: datafusion, calcite
SELECT a.k, s.v, s.n FROM a CROSS JOIN LATERAL (SELECT b.v, COUNT(*) AS n FROM b WHERE b.k = a.k GROUP BY b.v) AS s;

-- With no key, an outer row that has no match still gets a row.
-- never: DecorrelateGrouping
-- engines: datafusion, calcite
SELECT a.k, s.n FROM a CROSS JOIN LATERAL (SELECT COUNT(*) AS n FROM b WHERE b.k = a.k) AS s;
