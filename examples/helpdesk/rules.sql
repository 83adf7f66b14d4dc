-- Who may see which tickets. Run as a superuser, after schema.sql.
CREATE EXTENSION entity_views;
SELECT register_entity('tickets');

-- The application may say on whose behalf it acts.
SELECT trust_role('helpdesk_app');

-- For an admin with no user set, the condition on $currentUser is skipped and the other still applies.
SELECT create_view('{
    "slug": "my-queue",
    "entitySlug": "tickets",
    "filterDsl": {"validate": [{"condition": "assignee == $currentUser"}, {"condition": "status == ''open''"}]},
    "sort": ["id"]
}'::jsonb);
SELECT create_view('unassigned', 'tickets', 'assignee == null');

SELECT create_role('agent', '{"entities": {"view:my-queue": ["read"], "view:unassigned": ["read"]}}');
SELECT create_role('supervisor', '{"admin": true}');
SELECT assign_role('agent', 'alice');
SELECT assign_role('agent', 'bob');
