-- The tables of this engine's own cases and of the random queries. a, b and c have NULLs and
-- duplicates; dept and emp have keys; raw makes casts and divisions fail; num has values that are
-- equal and yet differ.

CREATE TABLE a (k INT, v INT);
INSERT INTO a VALUES (1, 10), (1, 10), (1, 30), (2, 20), (3, NULL), (4, 5), (NULL, 40), (NULL, NULL);

CREATE TABLE b (k INT, v INT);
INSERT INTO b VALUES (1, 10), (1, 25), (2, 15), (2, 15), (2, 20), (5, 0), (NULL, 40), (NULL, 7);

CREATE TABLE c (k INT, v INT);
INSERT INTO c VALUES (1, 10), (2, 20), (2, 20), (4, 5), (5, NULL), (NULL, 40);

CREATE TABLE dept (id INT PRIMARY KEY, code INT, budget INT NOT NULL, UNIQUE INDEX (code));
INSERT INTO dept VALUES (1, 1, 100), (2, 2, 50), (3, NULL, 50), (4, NULL, 0);

CREATE TABLE emp (id INT PRIMARY KEY, dept INT, pay INT NOT NULL, boss INT);
INSERT INTO emp VALUES (1, 1, 90, NULL), (2, 1, 40, 1), (3, 1, 40, 1), (4, 2, 70, 2), (5, 2, 20, 4), (6, 3, 60, 4), (7, NULL, 10, 6);

CREATE TABLE raw (id INT, txt STRING, den INT);
INSERT INTO raw VALUES (1, '12', 4), (2, '3', 2), (2, '3', 2), (8, 'pear', 0), (9, NULL, NULL);

CREATE TABLE num (id INT, d DECIMAL, f FLOAT);
INSERT INTO num VALUES (1, 3::DECIMAL, 0.0), (2, 3.00, -0.0), (3, 2.25, 3.0), (4, NULL, NULL);

-- foreign key: emp (dept) references dept (id)
