-- A help desk: :rows tickets, 20 tenants, 10,000 users, 1,000 teams. The same rows on every run.
-- User n is in tenant n mod 20, and has reported the tickets whose id is n mod 10,000.
CREATE TYPE ticket_status AS ENUM ('open', 'pending', 'closed', 'escalated');
CREATE TABLE teams (id int PRIMARY KEY, name text NOT NULL);
CREATE TABLE members (team_id int NOT NULL REFERENCES teams, user_id int NOT NULL, PRIMARY KEY (user_id, team_id));
CREATE TABLE tickets (
    id bigint NOT NULL,
    tenant_id int NOT NULL,
    team_id int NOT NULL,
    reporter int NOT NULL,
    status ticket_status NOT NULL,
    priority int NOT NULL,
    title text NOT NULL,
    created_at timestamptz NOT NULL
);

INSERT INTO teams SELECT i, 'team ' || i FROM generate_series(0, 999) i;
-- Users belong to three teams of their tenant; user 7 belongs to all fifty.
INSERT INTO members
SELECT (u + 20 * k) % 1000, u FROM generate_series(0, 9999) u, generate_series(0, 49) k WHERE k < 3 OR u = 7;
INSERT INTO tickets
SELECT i, i % 20, (i % 20) + 20 * ((i / 20 * 7 + i / 10000) % 50), i % 10000,
       CASE WHEN i % 1009 = 0 THEN 'escalated'::ticket_status WHEN i % 7 = 0 THEN 'open' WHEN i % 7 = 1 THEN 'pending'
            ELSE 'closed' END,
       i % 11 % 5 + 1, md5(i::text), timestamptz '2026-01-01 00:00+00' + i * interval '10 seconds'
FROM (SELECT generate_series(1, :rows)) AS series (i);

ALTER TABLE tickets ADD PRIMARY KEY (id), ADD FOREIGN KEY (team_id) REFERENCES teams;
CREATE INDEX ON members (team_id);
CREATE INDEX ON tickets (tenant_id, created_at);
CREATE INDEX ON tickets (reporter, created_at);
CREATE INDEX ON tickets (team_id);
CREATE INDEX ON tickets (status);
VACUUM (FREEZE, ANALYZE) teams, members, tickets;
GRANT SELECT ON teams, members, tickets TO PUBLIC;
