-- `a` to `d` are scattered over 0..9999. The product of two favours small values, which gives the
-- oldest users most of the posts and followers.
CREATE VIEW numbers AS
SELECT value AS n,
    (value * value % 1000003 * 7919 + value * 31) % 10000 AS a,
    (value * value % 999983 * 6007 + value * 17) % 10000 AS b,
    (value * value % 1000033 * 4001 + value * 43) % 10000 AS c,
    (value * value % 999979 * 9001 + value * 59) % 10000 AS d
FROM range(0, :users * 20);

INSERT INTO countries SELECT n, 'country ' || n, 'continent ' || (n % 6) FROM numbers WHERE n < 60;
INSERT INTO topics SELECT n, 'topic ' || n, n % 20 FROM numbers WHERE n < 500;
INSERT INTO users
SELECT n, 'user number ' || n, CASE WHEN a >= 1000 THEN b * c * 60 / 100000000 END,
    CAST(CAST(16000 + n * 3000 / :users AS INT) AS DATE), d * (:users - n) / :users,
    CASE WHEN a % 500 = 0 THEN 'moderator' WHEN a % 25 = 1 THEN 'banned' ELSE 'member' END
FROM numbers WHERE n < :users;
INSERT INTO posts
SELECT n, a * b * :users / 100000000, c * d * 500 / 100000000,
    CAST(CAST(19000 + n * 200 / :users AS INT) AS DATE), c * a / 100000 - 20,
    'a post about subject ' || d
FROM numbers WHERE n < :users * 5;
INSERT INTO comments
SELECT n, n / 3 * (10000 - a % 100) / 10000, CASE WHEN d >= 500 THEN b * c * :users / 100000000 END,
    CAST(CAST(19000 + n * 200 / 3 / :users AS INT) AS DATE), d % 400
FROM numbers WHERE n < :users * 15;
INSERT INTO votes
SELECT a * b * :users * 5 / 100000000, (c * 10000 + d) % :users, CASE WHEN d % 5 = 0 THEN -1 ELSE 1 END
FROM numbers;
INSERT INTO follows
SELECT (a * 10000 + b) % :users, c * d * :users / 100000000 FROM numbers WHERE n < :users * 5;
