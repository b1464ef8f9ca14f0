-- include: ../../../../rules/cases/schema.sql

-- A function symbol takes expressions that read only its arguments.

-- fires: FilterIntoRightJoinRight
SELECT a.v, b.v FROM a RIGHT JOIN b ON a.k = b.k WHERE b.k + b.v > 12 OR b.k IS NULL;

-- never: FilterIntoRightJoinRight
SELECT a.v, b.v FROM a RIGHT JOIN b ON a.k = b.k WHERE b.k + a.v > 12;

-- P(G(x)), with G bound elsewhere, takes expressions that read x only through G's.

-- fires: AntiJoinAboveAggregate
SELECT a.k + 1, sum(a.v) FROM a LEFT ANTI JOIN b ON (a.k + 1) * 5 = b.v GROUP BY a.k + 1;

-- never: AntiJoinAboveAggregate
SELECT a.k / 2, sum(a.v) FROM a LEFT ANTI JOIN b ON a.k = b.k GROUP BY a.k / 2;

-- Otherwise the inner symbol is what the outer one reads.

-- fires: DeduplicateProbedColumns
SELECT a.k, a.v FROM a LEFT SEMI JOIN emp ON a.k = emp.dept AND a.v < emp.pay;

-- Conjuncts go to the narrowest symbol that can take them, and a symbol may get none.

-- fires: SplitSemiJoinCondition
SELECT a.k, a.v FROM a LEFT SEMI JOIN b ON b.v > 10 AND a.k = b.k AND a.v > 10 AND b.v < 25;

-- fires: SplitSemiJoinCondition
SELECT a.k, a.v FROM a LEFT SEMI JOIN b ON a.v > 10;

-- never: SplitSemiJoinCondition
SELECT a.k, a.v FROM a LEFT SEMI JOIN b ON a.k = b.k AND (a.v > 10 OR b.v < 25);

-- K(x) = J(y) takes all the equalities between the sides, whichever way round.

-- fires: DropNullKeys
SELECT a.k, b.v FROM a JOIN b ON a.k = b.k AND a.k < b.v AND b.v + 0 = a.v;

-- never: DropNullKeys
SELECT a.k, b.v FROM a JOIN b ON a.k IS NOT DISTINCT FROM b.k;

-- never: DropNullKeys
SELECT a.k, b.v FROM a JOIN b ON a.k < b.k;

-- Columns are partitioned by what they depend on, in any position.

-- fires: DropConstantKeys
SELECT k, v, count(*) FROM a GROUP BY 'first', k, 'middle', v;

-- With no key left, an empty input would yield a row.
-- never: DropConstantKeys
-- rows: 0
SELECT count(*) FROM a WHERE k > 99 GROUP BY 'only';

-- They are also partitioned by what reads them.

-- fires: DropUnreadCallsUnderFilter
SELECT high FROM (SELECT k, min(v) AS low, sum(v) AS total, count(*) AS n, max(v) AS high FROM a GROUP BY k) WHERE total > 10;

-- never: DropUnreadCallsUnderFilter
SELECT high FROM (SELECT k, sum(v) AS total, max(v) AS high FROM a GROUP BY k) WHERE total > 10;

-- The last input of a union takes the rest.

-- fires: SemiJoinUnionTranspose
SELECT * FROM (SELECT k FROM a UNION ALL SELECT v FROM b UNION ALL SELECT k FROM c UNION ALL SELECT boss FROM emp) s
WHERE k IN (SELECT id FROM dept);

-- Empty and Distinct match each form that DataFusion has for them.

-- fires: PruneEmptyJoinRight
SELECT a.k, s.v FROM a JOIN (SELECT * FROM b LIMIT 0) s ON a.k = s.k;

-- A table-less SELECT reads an EmptyRelation too, but one with a row.
-- never: PruneEmptyJoinRight
-- rows: 3
SELECT a.k FROM a JOIN (SELECT 1 AS one) s ON a.k = s.one;

-- fires: AntiJoinIgnoresDuplicates
SELECT a.k FROM a LEFT ANTI JOIN (SELECT DISTINCT k, v FROM b) s ON a.v = s.v;

-- fires: AntiJoinIgnoresDuplicates
SELECT a.k FROM a LEFT ANTI JOIN (SELECT v, k FROM b GROUP BY v, k) s ON a.v = s.v;

-- never: AntiJoinIgnoresDuplicates
SELECT a.k FROM a LEFT ANTI JOIN (SELECT DISTINCT ON (k) k, v FROM b ORDER BY k, v) s ON a.v = s.v;

-- A repeated symbol is the same plan, or the same expressions.

-- fires: SelfUnion
SELECT k + 1 FROM a WHERE v > 5 UNION SELECT k + 1 FROM a WHERE v > 5;

-- never: SelfUnion
SELECT k + 1 FROM a WHERE v > 5 UNION SELECT k + 1 FROM a WHERE v > 4;

-- never: SelfUnion
SELECT k, v FROM a UNION SELECT v, k FROM a;

-- fires: SharedFilterAboveUnion
SELECT * FROM a WHERE v > 10 UNION ALL SELECT * FROM b WHERE v > 10;

-- never: SharedFilterAboveUnion
SELECT * FROM a WHERE v > 10 UNION ALL SELECT * FROM b WHERE k > 10;

-- The two filters read the same name, but not the same position.
-- never: SharedFilterAboveUnion
SELECT k, v FROM a WHERE v > 10 UNION ALL SELECT v, k FROM b WHERE v > 10;

-- fires: EitherSideOfConstant
SELECT k FROM a WHERE v < 10 OR v > 10;

-- never: EitherSideOfConstant
SELECT k FROM a WHERE v < 10 OR v > 20;

-- The mark keeps its name though the columns below it have several qualifiers.
-- fires: MergeMarkedProject
SELECT * FROM a WHERE v > 20 OR k IN (SELECT count(*) + 0 FROM b GROUP BY k);

SELECT * FROM a WHERE v > 20 OR EXISTS (SELECT 1 FROM b WHERE a.k > 1);

-- fires: SumOfCaseToFilter
SELECT sum(CASE WHEN v > 10 THEN k + 1 END) FROM a;

-- Each expression of a form is tried, and so is each input of a union.

-- fires: BothBounds
SELECT * FROM emp WHERE pay <= 95 AND dept <= boss AND dept >= boss;

-- fires: FlattenUnion
SELECT k FROM a UNION ALL SELECT k FROM b UNION ALL SELECT k FROM c;

-- after: FlattenUnion
-- fires: EitherFilter
SELECT * FROM (SELECT * FROM a WHERE (v > 10) IS NOT TRUE UNION ALL SELECT * FROM b WHERE k > 1
UNION ALL SELECT * FROM a WHERE v > 10) s;
