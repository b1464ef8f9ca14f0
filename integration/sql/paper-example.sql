-- The RuleScript paper's example: what each customer who left a one-star review has spent.

CREATE TABLE orders (cust INT, amt INT);
INSERT INTO orders VALUES (1, 30), (1, 12), (2, 99), (3, 5), (3, 5), (4, 70), (NULL, 8);
CREATE TABLE reviews (author INT, rating INT);
INSERT INTO reviews VALUES (1, 1), (1, 1), (2, 5), (3, 1), (3, 4), (5, 1), (NULL, 1);

-- fires: SemiJoinAggregateTranspose
-- rows: 2
SELECT cust, spent
FROM (SELECT cust, sum(amt) AS spent FROM orders GROUP BY cust) AS spending
WHERE EXISTS (SELECT 1 FROM reviews WHERE author = cust AND rating <= 1);
