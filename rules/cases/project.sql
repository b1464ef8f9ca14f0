-- include: schema.sql

-- fires: ProjectMerge
SELECT total * 2 AS twice, k FROM (SELECT k, k + v AS total FROM a) AS s;

-- fires: ProjectAggregateMerge
SELECT high FROM (SELECT k, SUM(v) AS total, MAX(v) AS high FROM a GROUP BY k) AS s;

-- never: ProjectAggregateMerge
SELECT total + high AS mixed FROM (SELECT k, SUM(v) AS total, MAX(v) AS high FROM a GROUP BY k) AS s;

-- fires: ProjectFilterTranspose
SELECT k + v AS total FROM a WHERE k + v > 11;

-- The filter reads what the projection drops.
-- never: ProjectFilterTranspose
SELECT k + 1 AS n FROM a WHERE v > 11;
