-- Five views and five permissions for each of :tenants tenants; with 0, one such set for all.
CREATE EXTENSION entity_views;
SELECT register_entity('tickets', '{"tenantColumn": "tenant_id"}');

CREATE PROCEDURE create_rules(tenant text) LANGUAGE plpgsql AS $$
BEGIN
    PERFORM set_config('entity_views.tenant_id', tenant, true);
    PERFORM create_view('my-tickets', 'tickets', 'reporter == $currentUser');
    PERFORM create_view('priority-' || n, 'tickets', 'priority == ' || n) FROM generate_series(1, 4) n;
    PERFORM create_role('reporter', '{"entities": {"view:my-tickets": ["read"]}}'), create_role('triage');
    PERFORM put_permission('triage', 'priority-' || n, jsonb_build_object(
        'entity', 'tickets', 'actions', '["read"]'::jsonb, 'filter', 'priority == ' || n))
    FROM generate_series(1, 5) n;
END
$$;
SELECT format('CALL create_rules(%L)', n) FROM generate_series(0, :tenants - 1) n
UNION ALL SELECT $$CALL create_rules('')$$ WHERE :tenants = 0 \gexec
VACUUM ANALYZE;
