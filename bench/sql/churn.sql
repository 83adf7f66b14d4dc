-- More sets of rules and more query shapes than any cache holds: 40 roles to be held in pairs, and 2,560 queries.
SELECT create_role('role-' || n), put_permission('role-' || n, 'rows', jsonb_build_object(
    'entity', 'tickets', 'actions', '["read"]'::jsonb, 'filter', (ARRAY[
        'reporter == $currentUser', 'priority == ' || n % 5 + 1, 'team.members.user_id == $currentUser',
        'reporter == $currentUser and priority < ' || n])[n % 4 + 1]))
FROM generate_series(0, 39) n;

CREATE TABLE shapes (id int PRIMARY KEY, query jsonb NOT NULL);
INSERT INTO shapes
SELECT n, jsonb_build_object(
    'fields', 'id'::text || ARRAY(SELECT names[i] FROM generate_series(1, 7) i WHERE n >> (i - 1) & 1 = 1),
    'sort', (ARRAY['', '-'])[n / 128 % 2 + 1] || names[n / 256 % 5 + 1],
    'filter', (ARRAY['id == ', 'priority > 1 and id == '])[n / 1280 + 1] || n + 1)
FROM generate_series(0, 2559) n,
     (VALUES (ARRAY['created_at', 'priority', 'status', 'title', 'reporter', 'team_id', 'tenant_id'])) AS columns (names);
ANALYZE shapes;

CREATE TABLE samples AS SELECT 0::bigint AS requests, * FROM backend_memory() WITH NO DATA;
GRANT SELECT, INSERT ON shapes, samples TO PUBLIC;
