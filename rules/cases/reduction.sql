-- include: schema.sql

-- fires: ReduceRightInput[Join]
SELECT a.v, t.total FROM a JOIN (SELECT k, sum(v) AS total FROM b GROUP BY k) AS t ON a.k = t.k;

-- fires: ReduceRightInput[LeftJoin]
SELECT a.v, t.total FROM a LEFT JOIN (SELECT k, sum(v) AS total FROM b GROUP BY k) AS t ON a.k = t.k;

-- fires: ReduceRightInput[SemiJoin]
SELECT k, v FROM a WHERE EXISTS (SELECT 1 FROM b WHERE b.k = a.k AND b.v > a.v);

-- fires: ReduceRightInput[AntiJoin]
SELECT k, v FROM a WHERE NOT EXISTS (SELECT 1 FROM b WHERE b.k = a.k AND b.v > a.v);

-- The unmatched rows of b stay.
-- never: ReduceRightInput
SELECT a.v, b.v FROM a FULL JOIN b ON a.k = b.k;

-- fires: ReduceRightInputByPart[Join]
SELECT a.v, b.v, c.v FROM a JOIN b ON a.k = b.k JOIN c ON b.v = c.v;

-- fires: ReduceRightInputByPart[LeftJoin]
SELECT a.v, b.v, c.v FROM a JOIN b ON a.k = b.k LEFT JOIN c ON b.v = c.v;

-- fires: ReduceRightInputByPart[SemiJoin]
SELECT a.v, b.v FROM a JOIN b ON a.k = b.k WHERE EXISTS (SELECT 1 FROM c WHERE c.v = b.v AND c.k >= a.k);

-- Here b is padded.
-- never: ReduceRightInputByPart
SELECT a.v, b.v, c.v FROM a LEFT JOIN b ON a.k = b.k LEFT JOIN c ON b.v IS NOT DISTINCT FROM c.v;

-- fires: ReduceGroups[Join]
SELECT a.v, t.k FROM a JOIN (SELECT k, min(v) AS least_v FROM b GROUP BY k) AS t ON a.k = t.k AND a.v = t.least_v;

-- fires: ReduceGroups[SemiJoin]
SELECT k, v FROM a
WHERE EXISTS (SELECT t.k FROM (SELECT k, min(v) AS least_v FROM b GROUP BY k) AS t WHERE t.k = a.k AND t.least_v = a.v);

-- The join reads no key of the aggregate.
-- never: ReduceGroups
SELECT a.v, t.k FROM a JOIN (SELECT k, min(v) AS least_v FROM b GROUP BY k) AS t ON a.v = t.least_v;

-- fires: GroupJoinToWindow
SELECT a.k, a.v, t.most FROM a JOIN (SELECT k, max(v) AS most FROM a GROUP BY k) AS t ON a.k = t.k AND a.v < t.most;

-- The groups are of other rows.
-- never: GroupJoinToWindow
SELECT a.k, a.v, t.most FROM a JOIN (SELECT k, max(v) AS most FROM a WHERE v < 30 GROUP BY k) AS t ON a.k = t.k;

-- fires: ReduceFirstOfThree, ReduceSecondOfThree
SELECT a.v, b.v, c.v FROM a JOIN b ON a.k = b.k JOIN c ON a.v = c.v AND b.k = c.k;

-- The rows that match nothing in c stay.
-- never: ReduceFirstOfThree, ReduceSecondOfThree
SELECT a.v, b.v, c.v FROM a JOIN b ON a.k = b.k LEFT JOIN c ON a.v = c.v AND b.k = c.k;

-- fires: CorrelatedGroupsToWindow
-- engines: cockroach
SELECT a.v, c.v FROM a JOIN c ON a.k = c.k
WHERE EXISTS (
    SELECT t.k FROM (SELECT k, COALESCE(max(v), 0) AS bound FROM a GROUP BY k) AS t WHERE t.k = c.k AND a.v < t.bound
);

-- On CockroachDB a subtraction can fail.
-- fires: CorrelatedGroupsToWindow
-- engines: datafusion, calcite
-- after: ProjectMerge
SELECT a.v, c.v FROM a JOIN c ON a.k = c.k
WHERE EXISTS (
    SELECT t.k FROM (SELECT k, max(v) - 1 AS bound FROM a GROUP BY k) AS t WHERE t.k = c.k AND a.v < t.bound
);

-- The join reads more of a than the key.
-- never: CorrelatedGroupsToWindow
SELECT a.v, c.v FROM a JOIN c ON a.v = c.k
WHERE EXISTS (
    SELECT t.k FROM (SELECT k, max(v) - 1 AS bound FROM a GROUP BY k) AS t WHERE t.k = c.k AND a.v < t.bound
);

-- fires: ScalarJoinToWindow
-- after: ProjectMerge, AggregateProjectMerge, ScalarAggregateProjectMerge
SELECT a.k, a.v, t.most FROM a JOIN (SELECT max(v) AS most FROM a) AS t ON a.v < t.most;

-- never: ScalarJoinToWindow
SELECT a.k, a.v, t.most FROM a JOIN (SELECT max(v) AS most FROM a WHERE k = 1) AS t ON a.v < t.most;

-- fires: GrandTotalToWindow
-- after: ProjectMerge, AggregateProjectMerge, ScalarAggregateProjectMerge
SELECT g.k, g.part FROM (SELECT k, sum(v) AS part FROM a GROUP BY k) AS g
JOIN (SELECT sum(v) AS total FROM a) AS t ON g.part > t.total - 90;

-- never: GrandTotalToWindow
SELECT g.k, g.part FROM (SELECT k, sum(DISTINCT v) AS part FROM a GROUP BY k) AS g
JOIN (SELECT sum(DISTINCT v) AS total FROM a) AS t ON g.part > t.total - 90;
