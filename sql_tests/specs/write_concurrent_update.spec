# A write that has waited for another is judged on the row as the other left it: its filter, its one permission, its masks.

setup
{
    CREATE TABLE orders (id int PRIMARY KEY, status text, amount int, note text);
    INSERT INTO orders VALUES (1, 'approved', 10, NULL);
    GRANT ALL ON orders TO regress_app;
    DO $$
    BEGIN
        PERFORM register_entity('orders'), create_role('flow');
        PERFORM put_permission('flow', name, jsonb_strip_nulls(to_jsonb(p)) - 'name') FROM (VALUES
            ('see', 'orders', ARRAY['read', 'create'], ARRAY['id', 'status', 'note'], NULL, NULL),
            ('approved', 'orders', ARRAY['read', 'delete'], NULL, 'status == ''approved''', NULL),
            ('submit', 'orders', ARRAY['update'], NULL, 'status == ''draft''', 'status == ''review'''),
            ('ship', 'orders', ARRAY['update'], NULL, 'status == ''approved''', 'status == ''shipped''')
        ) p (name, entity, actions, columns, filter, "check");
    END
    $$;
}

teardown
{
    DO $$ BEGIN PERFORM delete_role('flow'); END $$;
    DROP TABLE orders;
}

session operator
setup           { BEGIN; }
step trigger    { CREATE TRIGGER z BEFORE UPDATE ON orders FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger();
                  COMMIT; BEGIN; }
step to_draft   { UPDATE orders SET status = 'draft'; }
step to_closed  { UPDATE orders SET status = 'closed'; }
step reprice    { UPDATE orders SET amount = 20; }
step commit     { COMMIT; }
step show       { SELECT status, amount, note FROM orders; }

session caller
setup           { SET ROLE regress_app; SET entity_views.user_id = 'alice'; SET entity_views.roles = 'flow'; }
step ship       { UPDATE orders SET status = 'shipped'; }
step advance    { UPDATE orders SET status = CASE status WHEN 'draft' THEN 'review' ELSE 'shipped' END, note = amount; }
step merge_ship { MERGE INTO orders USING (VALUES (1)) v (n) ON id = n WHEN MATCHED THEN UPDATE SET status = 'shipped'; }
step upsert     { INSERT INTO orders (id) VALUES (1) ON CONFLICT (id) DO UPDATE SET status = 'shipped'; }
step remove     { DELETE FROM orders; }
step lock       { SELECT status, amount FROM orders FOR UPDATE; }

# The permission still matches.
permutation reprice ship commit show
permutation reprice advance commit show
permutation reprice merge_ship commit show

# Another one matches now, and its check fails.
permutation to_draft ship commit show
permutation to_draft merge_ship commit show
permutation to_draft upsert commit show

# Another one matches now, and its check passes; the amount has become masked.
permutation to_draft advance commit show
permutation to_draft lock commit

# None matches now.
permutation to_closed ship commit show
permutation to_closed merge_ship commit show
permutation to_closed remove commit show
permutation to_closed lock commit

# With a BEFORE trigger, PostgreSQL locks and rechecks the row by another path.
permutation trigger to_draft ship commit show
permutation trigger to_draft advance commit show
permutation trigger to_draft merge_ship commit show
