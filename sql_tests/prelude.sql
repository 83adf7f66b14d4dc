\set ECHO none
-- The first line of every regression test includes this file. It leaves a superuser connected to a new database
-- that has the extension, with two ordinary roles: regress_app, which may set an identity, and regress_other.
\set ON_ERROR_STOP on
\ir cleanup.sql

CREATE ROLE regress_app LOGIN;
CREATE ROLE regress_other LOGIN;
CREATE DATABASE regress_entity_views TEMPLATE template0 ENCODING 'UTF8' LOCALE_PROVIDER libc LOCALE 'C.UTF-8';
ALTER DATABASE regress_entity_views SET session_preload_libraries = 'entity_views';
ALTER DATABASE regress_entity_views SET lc_messages = 'C';

-- pg_regress chooses its own formats through the environment, which outranks a database's settings.
\setenv PGTZ UTC
\setenv PGDATESTYLE 'ISO, MDY'
\connect -reuse-previous=on "dbname=regress_entity_views client_encoding=UTF8 options='-c intervalstyle=postgres'"

CREATE EXTENSION entity_views;
DO $$ BEGIN PERFORM trust_role('regress_app'); END $$;
\unset ON_ERROR_STOP
\set ECHO all
