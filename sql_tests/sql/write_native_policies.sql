\i sql_tests/prelude.sql
\i sql_tests/access_helpers.sql
CREATE TABLE t (id int PRIMARY KEY, author text, archived bool, amount int);
INSERT INTO t VALUES (1, 'alice', false, 1), (2, 'alice', true, 2), (3, 'bob', false, 3), (4, 'alice', false, 99);
CREATE TABLE frozen AS SELECT 4 AS id;
CREATE POLICY live ON t AS RESTRICTIVE USING (NOT archived);
CREATE POLICY thawed ON t AS RESTRICTIVE FOR UPDATE USING (id NOT IN (TABLE frozen)) WITH CHECK (amount < 100);
CREATE VIEW v AS TABLE t;
CALL protect('t');
CALL allow('r', 'own', 'read create update delete', 't', 'author == $currentUser');
CALL allow('narrow', 'narrow', 'read', 't', columns => 'author');
CREATE FUNCTION outcomes(name text) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT try(format(statement, name)) FROM unnest(ARRAY[
        'TABLE %s', 'UPDATE %s SET amount = 5', 'UPDATE %s SET amount = 100', 'DELETE FROM %s WHERE id = 2',
        'INSERT INTO %s VALUES (5, ''alice'', true)']) statement
$$;

-- Restrictive policies go on applying: also through a superuser's view, and to a superuser with an identity.
CALL become('alice', 'r');
SELECT outcomes('t');
SELECT ARRAY(SELECT outcomes('v')) = ARRAY(SELECT outcomes('t'));
RESET ROLE;
SELECT outcomes('t');

-- A policy sees the true value of a masked column.
CALL become('alice', 'narrow');
SELECT * FROM t ORDER BY id;

-- A permissive policy added later widens nothing.
CALL become_operator();
CREATE POLICY wide ON t USING (true);
CALL become('alice', 'r');
SELECT id FROM t ORDER BY id;
SELECT try($$INSERT INTO t VALUES (6, 'bob', false)$$);
