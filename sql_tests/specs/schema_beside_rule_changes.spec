# A rule that is saved during a migration is either followed by it, or checked against its result.

setup
{
    CREATE TABLE teams (id int PRIMARY KEY, lead text);
    CREATE TABLE tasks (id int PRIMARY KEY, team_id int REFERENCES teams, title text, note text);
    DO $$ BEGIN PERFORM register_entity('tasks'), create_view('old', 'tasks', 'id > 0'); END $$;
}

teardown { DROP TABLE tasks, teams; }

session manager
step m_begin    { BEGIN; }
step m_filter   { DO $$ BEGIN PERFORM create_view('new', 'tasks', 'team.lead == title'); END $$; }
step m_fields   { DO $$ BEGIN PERFORM update_view('old', jsonb_build_object('fields', ARRAY['title'])); END $$; }
step m_sort     { DO $$ BEGIN PERFORM update_view('old', jsonb_build_object('sort', 'team.lead')); END $$; }
step m_commit   { COMMIT; }
step m_list     { SELECT slug, filter, fields, sort FROM list_views(); }

session migrator
step begin      { BEGIN; }
step snapshot   { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1 AS started; }
step rename     { ALTER TABLE tasks RENAME title TO subject; }
step rename_far { ALTER TABLE teams RENAME lead TO chief; }
step drop       { ALTER TABLE tasks DROP title; }
step drop_far   { ALTER TABLE teams DROP lead; }
step commit     { COMMIT; }

# The migration waits for the rule.
permutation m_begin m_filter m_fields rename m_commit m_list
permutation m_begin m_filter rename_far m_commit m_list
permutation m_begin m_sort rename_far m_commit m_list
permutation m_begin m_filter drop_far m_commit m_list
permutation m_begin m_fields drop m_commit m_list

# The rule waits for the migration.
permutation begin rename m_fields commit m_list
permutation begin drop_far m_sort commit m_list

# A migration whose snapshot does not show the rule has to be retried.
permutation snapshot m_filter rename_far commit m_list
permutation snapshot m_fields rename commit m_list
permutation snapshot m_fields drop commit m_list
