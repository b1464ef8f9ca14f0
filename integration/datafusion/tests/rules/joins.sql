-- include: ../../../../rules/cases/schema.sql

-- fires: SwapInputs[Join]
SELECT * FROM a JOIN b ON a.k IS NOT DISTINCT FROM b.k AND a.v > b.v;

-- fires: SwapInputs[Join]
SELECT * FROM a JOIN b USING (k);

-- fires: SwapInputs[FullJoin]
SELECT * FROM a FULL JOIN dept ON a.k = dept.id AND a.v < dept.budget;

-- fires: LeftToRight
SELECT * FROM a LEFT JOIN dept ON a.k = dept.code AND a.v > 10;

-- fires: RightToLeft
SELECT * FROM dept RIGHT JOIN a ON a.k = dept.code AND a.v > 10;

-- fires: SemiToRightSemi
SELECT * FROM a WHERE EXISTS (SELECT 1 FROM b WHERE a.k = b.k AND a.v > b.v);

-- fires: RightSemiToSemi
SELECT * FROM a RIGHT SEMI JOIN b ON a.k = b.k AND a.v > b.v;

-- fires: AntiToRightAnti, AntiToMark
SELECT * FROM a WHERE NOT EXISTS (SELECT 1 FROM b WHERE a.k = b.k AND a.v > b.v);

-- NOT IN rebuilt as a plain anti join would keep rows.
-- rows: 0
SELECT * FROM a WHERE k NOT IN (SELECT k FROM b);

-- fires: RightAntiToAnti
SELECT * FROM a RIGHT ANTI JOIN b ON a.k = b.k AND a.v > b.v;

-- fires: MarkIgnoresDuplicates
SELECT * FROM a WHERE v = 5 OR EXISTS (SELECT * FROM (SELECT DISTINCT k FROM b) s WHERE s.k = a.k);

-- This mark can be NULL, which MarkJoin's cannot.
-- rows: 1
SELECT * FROM a WHERE v = 5 OR k NOT IN (SELECT DISTINCT k FROM b);
