\set ECHO none
-- For the write_* tests. The role "flow" reads all but secret rows, creates drafts and deletes them, and has three ways
-- to update: "submit" (draft to review) and "ship" (approved to shipped) set status, and "price" sets a draft's amount.
CREATE TABLE orders (id int PRIMARY KEY, status text, amount int);
INSERT INTO orders VALUES (1, 'draft', 10), (2, 'approved', 20), (3, 'shipped', 30), (4, 'secret', 40);
CALL protect('orders');
CALL allow('flow', 'see', 'read', 'orders', $$status != 'secret'$$);
CALL allow('flow', 'drafts', 'create delete', 'orders', $$status == 'draft'$$);
CALL allow('flow', 'submit', 'update', 'orders', $$status == 'draft'$$, $$status == 'review'$$, 'status');
CALL allow('flow', 'ship', 'update', 'orders', $$status == 'approved'$$, $$status == 'shipped'$$, 'status');
CALL allow('flow', 'price', 'update', 'orders', $$status == 'draft'$$, $$status == 'draft' and amount > 0$$, 'amount');
\set ECHO all
