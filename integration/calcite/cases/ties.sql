-- The sub-query's limit cannot run by itself, yet the offset may skip any rows.
CREATE TABLE kid (id INT NOT NULL, up INT, v INT NOT NULL, s VARCHAR, PRIMARY KEY (id));
INSERT INTO kid VALUES (0, 1, 4, 'c'), (1, 0, 1, 'a'), (2, 4, 0, NULL), (3, NULL, 2, NULL), (4, 0, 4, NULL), (5, 2, 2, 'c');
CREATE TABLE other (k INT, v INT, s VARCHAR);
INSERT INTO other VALUES (NULL, 0, NULL), (NULL, 4, 'b'), (NULL, 4, 'b'), (NULL, 4, 'b'), (NULL, 4, 'b');
SELECT t2.c1 AS c0, t5.c2 AS c1 FROM (SELECT DISTINCT CASE WHEN t1.v <> 2 THEN t1.s ELSE t1.s END AS c0, t1.id AS c1 FROM kid AS t1) AS t2
RIGHT JOIN (SELECT t3.s AS c0, t3.v AS c1, t3.id AS c2 FROM kid AS t3 WHERE (t3.id = 4 OR t3.s > 'c')
  OR CAST(1 AS INT) NOT IN (SELECT t4.v FROM other AS t4 WHERE t3.id = t4.k AND t4.k < 3)) AS t5 ON t2.c1 = t5.c1 OFFSET 2;
