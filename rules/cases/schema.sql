-- The tables that all cases share. a, b and c have NULLs and duplicates; dept and emp have keys.

CREATE TABLE a (k INT, v INT);
INSERT INTO a VALUES (1, 10), (1, 10), (1, 30), (2, 20), (3, NULL), (4, 5), (NULL, 40), (NULL, NULL);

CREATE TABLE b (k INT, v INT);
INSERT INTO b VALUES (1, 10), (1, 25), (2, 15), (2, 15), (2, 20), (5, 0), (NULL, 40), (NULL, 7);

CREATE TABLE c (k INT, v INT);
INSERT INTO c VALUES (1, 10), (2, 20), (2, 20), (4, 5), (5, NULL), (NULL, 40);

CREATE TABLE dept (id INT NOT NULL, code INT, budget INT NOT NULL, PRIMARY KEY (id), UNIQUE (code));
INSERT INTO dept VALUES (1, 1, 100), (2, 2, 50), (3, NULL, 50), (4, NULL, 0);

CREATE TABLE emp (id INT NOT NULL, dept INT, pay INT NOT NULL, boss INT, PRIMARY KEY (id));
INSERT INTO emp VALUES (1, 1, 90, NULL), (2, 1, 40, 1), (3, 1, 40, 1), (4, 2, 70, 2), (5, 2, 20, 4), (6, 3, 60, 4), (7, NULL, 10, 6);

-- foreign key: emp (dept) references dept (id)
