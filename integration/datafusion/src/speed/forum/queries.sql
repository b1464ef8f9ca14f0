-- A snowflake with its filter at the far end.
SELECT t.section, count(*) FROM comments c JOIN posts p ON c.post = p.id JOIN topics t ON p.topic = t.id
JOIN users u ON p.author = u.id JOIN countries k ON u.country = k.id
WHERE k.name = 'country 40' GROUP BY t.section;

-- The same with a filter that skew makes far weaker than it looks.
SELECT t.section, count(*) FROM comments c JOIN posts p ON c.post = p.id JOIN topics t ON p.topic = t.id
JOIN users u ON p.author = u.id WHERE u.joined < DATE '2014-06-01' GROUP BY t.section;

-- No filter at all.
SELECT k.continent, sum(v.weight) FROM votes v JOIN posts p ON v.post = p.id
JOIN users u ON p.author = u.id JOIN countries k ON u.country = k.id GROUP BY k.continent;

-- Already in the best order.
SELECT u.name, count(*) FROM users u JOIN posts p ON p.author = u.id JOIN comments c ON c.post = p.id
WHERE u.role = 'moderator' GROUP BY u.name;

-- A correlated aggregate for few rows, and for nearly all.
SELECT p.id FROM posts p JOIN topics t ON p.topic = t.id
WHERE t.name = 'topic 300' AND p.score < (SELECT sum(v.weight) FROM votes v WHERE v.post = p.id);

SELECT count(*) FROM posts p
WHERE p.score > -15 AND p.score > (SELECT max(c.words) FROM comments c WHERE c.post = p.id);

-- A semi join that keeps most rows, above a join that keeps few.
SELECT count(*) FROM posts p JOIN users u ON p.author = u.id
WHERE u.role = 'moderator' AND EXISTS (SELECT 1 FROM votes v WHERE v.post = p.id);

-- The other way round.
SELECT u.role, sum(c.words) FROM comments c JOIN posts p ON c.post = p.id JOIN users u ON c.author = u.id
WHERE p.topic IN (SELECT id FROM topics WHERE name LIKE 'topic 44%') GROUP BY u.role;

-- Many to many.
SELECT count(*) FROM follows f JOIN posts p ON p.author = f.followed JOIN users u ON f.follower = u.id
WHERE u.role = 'moderator' AND p.score > 500;

SELECT count(*) FROM follows f JOIN follows g ON f.followed = g.follower JOIN users u ON g.followed = u.id
WHERE u.karma > 9000;

-- Outer and anti joins.
SELECT u.id, u.name, n.comments FROM users u
LEFT JOIN (SELECT author, count(*) AS comments FROM comments GROUP BY author) n ON n.author = u.id
WHERE u.role = 'moderator';

SELECT k.name, count(*) FROM users u LEFT JOIN countries k ON u.country = k.id
WHERE NOT EXISTS (SELECT 1 FROM posts p WHERE p.author = u.id) GROUP BY k.name;

SELECT p.id, p.title, u.name FROM posts p LEFT JOIN users u ON p.author = u.id AND u.role <> 'banned'
ORDER BY p.score DESC, p.id LIMIT 20;

-- Correlated filters on the two sides of a join.
SELECT p.topic, avg(c.words) FROM posts p JOIN comments c ON c.post = p.id JOIN users u ON c.author = u.id
WHERE p.day >= DATE '2024-07-01' AND c.day >= DATE '2024-07-01' AND u.karma > 100 GROUP BY p.topic;

-- Aggregates that could be taken before the join.
SELECT t.section, sum(p.score) FROM posts p JOIN topics t ON p.topic = t.id GROUP BY t.section;

SELECT p.author, sum(c.words) FROM comments c JOIN posts p ON c.post = p.id WHERE p.score > 800 GROUP BY p.author;
