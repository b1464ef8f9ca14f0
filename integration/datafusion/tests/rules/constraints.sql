-- include: ../../../../rules/cases/schema.sql

CREATE TABLE pair (x INT NOT NULL, y INT NOT NULL, v INT, PRIMARY KEY (x, y));
INSERT INTO pair VALUES (1, 1, 5), (1, 2, 6), (2, 1, NULL);
CREATE TABLE link (x INT, y INT);
INSERT INTO link VALUES (1, 2), (1, 2), (2, 1), (9, NULL), (NULL, NULL);
-- foreign key: link (x, y) references pair (x, y)

-- key

-- fires: MaxOfOneRow
SELECT y, x, max(v) FROM pair GROUP BY y, x;

-- never: MaxOfOneRow
SELECT x, max(v) FROM pair GROUP BY x;

-- never: MaxOfOneRow
SELECT code, max(budget) FROM dept GROUP BY code;

-- Without its NULLs, a UNIQUE column is a key.
-- fires: MaxOfOneRow
SELECT code, max(budget) FROM dept WHERE code > 0 GROUP BY code;

-- unique

-- fires: SemiJoinToJoin
SELECT * FROM a WHERE k IN (SELECT code FROM dept);

-- fires: SemiJoinToJoin
SELECT * FROM a WHERE k IN (SELECT k FROM b GROUP BY k);

-- never: SemiJoinToJoin
SELECT * FROM a WHERE k IN (SELECT x FROM pair);

-- never: SemiJoinToJoin
SELECT * FROM a WHERE k IN (SELECT id FROM dept UNION ALL SELECT id FROM emp);

-- every

-- fires: NeverNull
SELECT * FROM emp WHERE pay + id IS NULL;

-- never: NeverNull
SELECT * FROM emp WHERE pay + boss IS NULL;

-- never: NeverNull
SELECT a.k FROM a LEFT JOIN emp ON a.k = emp.id WHERE pay IS NULL;

-- references

-- fires: ReferencedRowExists
SELECT * FROM emp WHERE dept IN (SELECT id FROM dept);

-- fires: ReferencedRowExists
-- rows: 3
SELECT * FROM link LEFT SEMI JOIN pair ON pair.y = link.y AND link.x = pair.x;

-- The key says nothing about a row in which one of its columns is NULL.
-- never: ReferencedRowExists
-- rows: 3
SELECT * FROM link LEFT SEMI JOIN pair ON link.x = pair.x;

-- never: ReferencedRowExists
SELECT * FROM link LEFT SEMI JOIN pair ON link.x = pair.y AND link.y = pair.x;

-- never: ReferencedRowExists
SELECT * FROM emp WHERE dept IN (SELECT id FROM (SELECT id FROM dept ORDER BY id LIMIT 1));

-- injective

-- fires: DistinctAboveProject
SELECT v, k * v, k FROM (SELECT DISTINCT k, v FROM a);

-- never: DistinctAboveProject
SELECT k, v / 100 FROM (SELECT DISTINCT k, v FROM a);

-- forall

-- fires: RightJoinToInner
SELECT * FROM a RIGHT JOIN b ON a.k = b.k WHERE a.v + b.v > 20 OR (a.k = 2 AND b.v > 0);

-- never: RightJoinToInner
SELECT * FROM a RIGHT JOIN b ON a.k = b.k WHERE CASE WHEN a.v > 10 THEN FALSE ELSE TRUE END;

-- never: RightJoinToInner
SELECT * FROM a RIGHT JOIN b ON a.k = b.k WHERE concat(a.v, 'x') = 'x';

-- a closed predicate

-- fires: PullProjectAboveRightJoin
SELECT * FROM (SELECT k, k + v AS total FROM a) s RIGHT JOIN b ON s.k = b.k;

-- never: PullProjectAboveRightJoin
SELECT * FROM (SELECT k, v IS NULL AS missing FROM a) s RIGHT JOIN b ON s.k = b.k;
