-- include: schema.sql

-- fires: UnionMerge[Union]
SELECT k, v FROM a UNION ALL (SELECT k, v FROM b UNION ALL SELECT k, v FROM c);

-- fires: UnionMerge[UnionDistinct]
SELECT k, v FROM a UNION (SELECT k, v FROM b UNION SELECT k, v FROM c);

-- The inner union must still remove its duplicates.
-- never: UnionMerge
SELECT k, v FROM a UNION ALL (SELECT k, v FROM b UNION SELECT k, v FROM c);

-- fires: IntersectMerge[IntersectDistinct]
SELECT k, v FROM a INTERSECT (SELECT k, v FROM b INTERSECT SELECT k, v FROM c);

-- fires: IntersectMerge[IntersectAll]
-- engines: calcite, cockroach
SELECT k, v FROM a INTERSECT ALL (SELECT k, v FROM b INTERSECT ALL SELECT k, v FROM c);

-- fires: MinusMerge[ExceptDistinct]
(SELECT k, v FROM a EXCEPT SELECT k, v FROM b) EXCEPT SELECT k, v FROM c;

-- fires: MinusMerge[ExceptAll]
-- engines: calcite, cockroach
(SELECT k, v FROM a EXCEPT ALL SELECT k, v FROM b) EXCEPT ALL SELECT k, v FROM c;

-- never: MinusMerge
SELECT k, v FROM a EXCEPT (SELECT k, v FROM b EXCEPT SELECT k, v FROM c);

-- fires: UnionPullUpConstants
SELECT 7 AS tag, k FROM a UNION ALL SELECT 7 AS tag, v FROM b;

-- never: UnionPullUpConstants
SELECT 7 AS tag, k FROM a UNION ALL SELECT 8 AS tag, v FROM b;

-- fires: PartitionByPredicate
-- rows: 8
SELECT * FROM a WHERE v > 10 UNION ALL SELECT * FROM a WHERE (v > 10) IS NOT TRUE;

-- Rows where v is NULL are in neither half.
-- never: PartitionByPredicate
-- rows: 6
SELECT * FROM a WHERE v > 10 UNION ALL SELECT * FROM a WHERE NOT (v > 10);

-- never: PartitionByPredicate
SELECT * FROM a WHERE v > 10 UNION ALL SELECT * FROM b WHERE (v > 10) IS NOT TRUE;

-- fires: ExceptToFilter
SELECT * FROM a EXCEPT SELECT * FROM a WHERE v > 10;

-- never: ExceptToFilter
SELECT * FROM a EXCEPT SELECT * FROM b WHERE v > 10;

-- The filter reads a column that the difference does not compare.
-- never: ExceptToFilter
SELECT k FROM a EXCEPT SELECT k FROM a WHERE v > 10;

-- fires: UnionToDistinct
SELECT k, v FROM a UNION SELECT k, v FROM b;

-- fires: IntersectToCount
SELECT k, v FROM a INTERSECT SELECT k, v FROM b;
