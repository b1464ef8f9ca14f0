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

-- fires: MergeGroupings
SELECT dept FROM (SELECT dept, boss, SUM(pay) AS part FROM emp GROUP BY dept, boss) AS s GROUP BY dept;

-- never: MergeGroupings
SELECT dept, COUNT(*) AS n FROM (SELECT dept, boss FROM emp GROUP BY dept, boss) AS s GROUP BY dept;
