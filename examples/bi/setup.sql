CREATE EXTENSION IF NOT EXISTS entity_views;

CREATE TABLE tickets (id integer PRIMARY KEY, tenant text, reporter text, team text, status text, hours integer);
INSERT INTO tickets VALUES
    (1, 'acme', 'alice', 'hardware', 'open', 2),
    (2, 'acme', 'bob', 'hardware', 'open', 3),
    (3, 'acme', 'bob', 'network', 'open', 1),
    (4, 'acme', 'alice', 'network', 'closed', 8),
    (5, 'zeta', 'erin', 'network', 'open', 13);

SELECT register_entity('tickets', '{"tenantColumn": "tenant"}');
SELECT create_view('{"entitySlug": "tickets", "slug": "open-tickets", "filterDsl": "status == ''open''",
                     "fields": ["id", "team", "hours"]}');
SELECT create_role('analyst', '{"entities": {"view:open-tickets": ["read"]}}');
SELECT assign_role('analyst', 'dana');

-- The relation that the tool sees.
CREATE SCHEMA reporting;
CREATE VIEW reporting.open_tickets AS SELECT id, team, hours FROM view_rows(NULL::tickets, 'open-tickets');

-- The login is not trusted, so it cannot change the identity that it is given here.
CREATE ROLE dana LOGIN;
ALTER ROLE dana SET entity_views.user_id = 'dana';
ALTER ROLE dana SET entity_views.tenant_id = 'acme';
GRANT USAGE ON SCHEMA reporting TO dana;
GRANT SELECT ON reporting.open_tickets, tickets TO dana;
