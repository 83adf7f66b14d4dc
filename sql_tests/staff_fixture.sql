\set ECHO none
-- For the cell_* and leak_* tests. As ('alice', 'clerk'), a caller reads all of row 1, only id, name and dept of rows 2
-- and 3, and nothing of row 4. It may insert any row, and update or delete those that it reads.
CREATE TABLE staff (id int PRIMARY KEY, name text, dept text, salary int, note text);
INSERT INTO staff VALUES (1, 'alice', 'ops', 100, 'own'), (2, 'bob', 'ops', 200, 'masked'), (3, 'carol', 'dev', 300, 'masked'),
    (4, 'dan', 'board', 400, 'hidden');
CALL protect('staff');
CALL allow('clerk', 'self', 'read', 'staff', 'name == $currentUser');
CALL allow('clerk', 'directory', 'read', 'staff', $$dept != 'board'$$, columns => 'name dept');
CALL allow('clerk', 'edit', 'update delete', 'staff', $$dept != 'board'$$);
CALL allow('clerk', 'hire', 'create', 'staff');
\set ECHO all
