-- The same two queries for three callers. Run as helpdesk_app, after rules.sql.
\pset footer off
\set ECHO queries

\echo
\echo 'A help desk with seven tickets. Agents may read two views:'
\echo '  my-queue     assignee == $currentUser and status == ''open'''
\echo '  unassigned   assignee == null'
\echo 'Everything below runs on one connection, as the ordinary login' :USER

\echo
\echo '== Alice, an agent. Plain SELECT gives her the rows of both views.'
SET entity_views.user_id = 'alice';
SELECT * FROM view_records('my-queue');
SELECT * FROM tickets ORDER BY id;

\echo '== Bob, another agent.'
SET entity_views.user_id = 'bob';
SELECT * FROM view_records('my-queue');
SELECT * FROM tickets ORDER BY id;

\echo '== An admin, with no user set: every open ticket in the view, and the whole table.'
RESET entity_views.user_id;
SET entity_views.roles = 'supervisor';
SELECT * FROM view_records('my-queue');
SELECT * FROM tickets ORDER BY id;
