-- include: schema.sql

-- fires: MergeSums
SELECT dept, SUM(part) AS total FROM (SELECT dept, boss, SUM(pay) AS part FROM emp GROUP BY dept, boss) AS s GROUP BY dept;

-- The outer key is the inner sum.
-- never: MergeSums
SELECT part, SUM(part) AS total FROM (SELECT dept, boss, SUM(pay) AS part FROM emp GROUP BY dept, boss) AS s GROUP BY part;

-- fires: MergeScalarCount
SELECT SUM(n) AS total FROM (SELECT k, COUNT(*) AS n FROM a GROUP BY k) AS s;

-- Over no rows the answer is NULL, not 0.
-- fires: MergeScalarCount
SELECT SUM(n) AS total FROM (SELECT k, COUNT(*) AS n FROM a WHERE v > 99 GROUP BY k) AS s;

-- This counts groups.
-- never: MergeScalarCount
SELECT COUNT(n) AS total FROM (SELECT k, COUNT(*) AS n FROM a GROUP BY k) AS s;

-- fires: MergeCounts
SELECT dept, SUM(n) AS total FROM (SELECT dept, boss, COUNT(*) AS n FROM emp GROUP BY dept, boss) AS s GROUP BY dept;

-- This counts groups.
-- never: MergeCounts
SELECT dept, COUNT(n) AS total FROM (SELECT dept, boss, COUNT(*) AS n FROM emp GROUP BY dept, boss) AS s GROUP BY dept;

-- fires: MergeExtremes[min]
SELECT dept, MIN(part) AS low FROM (SELECT dept, boss, MIN(pay) AS part FROM emp GROUP BY dept, boss) AS s GROUP BY dept;

-- fires: MergeExtremes[max]
SELECT dept, MAX(part) AS high FROM (SELECT dept, boss, MAX(pay) AS part FROM emp GROUP BY dept, boss) AS s GROUP BY dept;

-- never: MergeExtremes
SELECT dept, MIN(part) AS low FROM (SELECT dept, boss, MAX(pay) AS part FROM emp GROUP BY dept, boss) AS s GROUP BY dept;

-- fires: MergeScalarAggregate[sum]
SELECT SUM(part) AS total FROM (SELECT k, SUM(v) AS part FROM a GROUP BY k) AS s;

-- fires: MergeScalarAggregate[min]
SELECT MIN(part) AS low FROM (SELECT k, MIN(v) AS part FROM a GROUP BY k) AS s;

-- fires: MergeScalarAggregate[max]
SELECT MAX(part) AS high FROM (SELECT k, MAX(v) AS part FROM a GROUP BY k) AS s;

-- never: MergeScalarAggregate
SELECT MAX(part) AS high FROM (SELECT k, SUM(v) AS part FROM a GROUP BY k) AS s;

-- fires: MergeGroupings
SELECT dept FROM (SELECT dept, boss, SUM(pay) AS part FROM emp GROUP BY dept, boss) AS s GROUP BY dept;

-- never: MergeGroupings
SELECT dept, COUNT(*) AS n FROM (SELECT dept, boss FROM emp GROUP BY dept, boss) AS s GROUP BY dept;
