-- include: schema.sql

-- fires: ExpandDistinctAggregate
SELECT k, COUNT(DISTINCT v) AS n, SUM(DISTINCT v) AS total FROM a GROUP BY k;

-- never: ExpandDistinctAggregate
SELECT k, COUNT(DISTINCT v) AS n, SUM(v) AS total FROM a GROUP BY k;

-- fires: ExpandScalarDistinctAggregate
SELECT COUNT(DISTINCT v) AS n FROM a;

-- never: ExpandScalarDistinctAggregate
SELECT COUNT(DISTINCT v) AS n, COUNT(DISTINCT k) AS m FROM a;

-- fires: ExpandDistinctAggregateToJoin
SELECT k, COUNT(DISTINCT v) AS n, SUM(v) AS total, COUNT(*) AS m FROM a GROUP BY k;

-- never: ExpandDistinctAggregateToJoin
SELECT k, COUNT(v) AS n, SUM(v) AS total FROM a GROUP BY k;

-- fires: RemoveDistinctCallOnKey
SELECT dept, COUNT(DISTINCT id) AS n, SUM(pay) AS total FROM emp GROUP BY dept;

-- never: RemoveDistinctCallOnKey
SELECT dept, COUNT(DISTINCT pay) AS n FROM emp GROUP BY dept;

-- fires: DistinctAggregateJoinRemove
SELECT a.k, COUNT(DISTINCT a.v) AS n FROM a LEFT JOIN b ON a.k = b.k GROUP BY a.k;

-- never: DistinctAggregateJoinRemove
SELECT a.k, COUNT(DISTINCT a.v) AS n, COUNT(*) AS m FROM a LEFT JOIN b ON a.k = b.k GROUP BY a.k;
