-- What the view and item functions need beyond entity_views.sql: a view for each role's rows, and two more entities.
SELECT create_view('team-tickets', 'tickets', 'team.members.user_id == $currentUser');
SELECT create_view('all-tickets', 'tickets');
SELECT delete_permission('agent', 'my-teams');
SELECT update_role('agent', '{"entities": {"view:team-tickets": ["read"]}}');

SELECT register_entity('teams'), register_entity('imports', '{"tenantColumn": "tenant_id"}');
SELECT update_role('manager', '{"entities": {
    "tickets": ["read"], "view:all-tickets": ["read"], "teams": ["read"], "imports": ["read", "create"]}}');
