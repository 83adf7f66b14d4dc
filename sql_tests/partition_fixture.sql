\set ECHO none
-- For the partition_* tests. The role "r" may do anything to its own rows, and reads the author of "shared" ones.
-- events_high has its columns in another order and a dropped one, and is partitioned again.
CREATE TABLE events (id int PRIMARY KEY, author text, state text, secret text) PARTITION BY RANGE (id);
CREATE TABLE events_low PARTITION OF events FOR VALUES FROM (0) TO (10);
CREATE TABLE events_high (secret text, gone int, state text, author text, id int NOT NULL) PARTITION BY RANGE (id);
ALTER TABLE events_high DROP gone;
CREATE TABLE events_leaf (state text, id int NOT NULL, secret text, author text);
ALTER TABLE events_high ATTACH PARTITION events_leaf FOR VALUES FROM (10) TO (20);
ALTER TABLE events ATTACH PARTITION events_high FOR VALUES FROM (10) TO (20);
INSERT INTO events SELECT base + id, author, state, 's' || base + id
FROM (VALUES (1, 'alice', 'draft'), (2, 'bob', 'shared'), (3, 'bob', 'draft')) v (id, author, state), (VALUES (0), (10)) b (base);
CALL protect('events');
CALL allow('r', 'own', 'read create update delete', 'events', 'author == $currentUser');
CALL allow('r', 'shared', 'read', 'events', $$state == 'shared'$$, columns => 'author');
\set ECHO all
