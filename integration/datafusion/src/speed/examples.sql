-- The paper's example: what each of a few customers has spent.
SELECT cust, spent
FROM (SELECT o_custkey AS cust, sum(o_totalprice) AS spent FROM orders GROUP BY o_custkey) AS spending
WHERE EXISTS (SELECT 1 FROM customer WHERE c_custkey = cust AND c_acctbal < -900);

-- The same over the largest table.
SELECT item, sold
FROM (SELECT l_partkey AS item, sum(l_quantity) AS sold FROM lineitem GROUP BY l_partkey) AS sales
WHERE EXISTS (SELECT 1 FROM part WHERE p_partkey = item AND p_size = 1);

-- A top-n over a left join.
SELECT o_orderkey, o_totalprice, c_name, c_address
FROM orders LEFT JOIN customer ON o_custkey = c_custkey
ORDER BY o_totalprice DESC, o_orderkey LIMIT 10;
