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

-- A union is no intersection.
-- never: IntersectMerge
SELECT k, v FROM a INTERSECT (SELECT k, v FROM b UNION SELECT k, v FROM c);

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

-- UNION ALL keeps duplicates.
-- never: UnionToDistinct
SELECT k, v FROM a UNION ALL SELECT k, v FROM b;

-- fires: IntersectToCount
SELECT k, v FROM a INTERSECT SELECT k, v FROM b;

-- fires: UnionFiltersToFilter
SELECT * FROM a WHERE v > 10 UNION SELECT * FROM a WHERE k = 1;

-- never: UnionFiltersToFilter
SELECT * FROM a WHERE v > 10 UNION ALL SELECT * FROM a WHERE k = 1;

-- never: UnionFiltersToFilter
SELECT * FROM a WHERE v > 10 UNION SELECT * FROM b WHERE k = 1;

-- fires: IntersectFiltersToFilter
SELECT * FROM a WHERE v > 10 INTERSECT SELECT * FROM a WHERE k = 1;

-- never: IntersectFiltersToFilter
-- rows: 1
SELECT k FROM a WHERE v = 10 INTERSECT SELECT k FROM a WHERE v = 30;

-- fires: ExceptFiltersToFilter
-- rows: 2
SELECT * FROM a WHERE v > 10 EXCEPT SELECT * FROM a WHERE k = 1;

-- never: ExceptFiltersToFilter
SELECT k FROM a WHERE v = 10 EXCEPT SELECT k FROM a WHERE v = 30;

-- fires: RemoveDistinctInUnion
SELECT DISTINCT k, v FROM (SELECT k, v FROM a UNION ALL SELECT DISTINCT k, v FROM b) AS s;

-- fires: RemoveDistinctInUnion
SELECT DISTINCT k, v FROM (SELECT DISTINCT k, v FROM a UNION ALL SELECT k, v FROM b) AS s;

-- never: RemoveDistinctInUnion
SELECT k, v FROM a UNION ALL SELECT DISTINCT k, v FROM b;

-- fires: IntersectCommute[IntersectDistinct]
SELECT k, v FROM a INTERSECT SELECT k, v FROM b;

-- fires: IntersectCommute[IntersectAll]
-- engines: calcite, cockroach
SELECT k, v FROM a INTERSECT ALL SELECT k, v FROM b;

-- never: IntersectCommute
SELECT k, v FROM a EXCEPT SELECT k, v FROM b;

-- fires: IntersectToSemiJoin
-- engines: calcite, cockroach
SELECT k, v FROM a INTERSECT SELECT k, v FROM b;

-- INTERSECT ALL keeps duplicates.
-- never: IntersectToCount, IntersectToSemiJoin
-- engines: calcite, cockroach
SELECT k, v FROM a INTERSECT ALL SELECT k, v FROM b;

-- fires: MinusToAntiJoin
-- engines: calcite, cockroach
SELECT k, v FROM a EXCEPT SELECT k, v FROM b;

-- fires: MinusToAggregate
SELECT k, v FROM a EXCEPT SELECT k, v FROM b;

-- EXCEPT ALL counts copies.
-- never: MinusToAntiJoin, MinusToAggregate
-- engines: calcite, cockroach
SELECT k, v FROM a EXCEPT ALL SELECT k, v FROM b;
