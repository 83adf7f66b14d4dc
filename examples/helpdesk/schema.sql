-- An ordinary table, and the login that the application uses: no superuser, and not the table's owner.
CREATE TABLE tickets (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    title text NOT NULL,
    status text NOT NULL CHECK (status IN ('open', 'closed')),
    assignee text
);
CREATE INDEX ON tickets (assignee);

INSERT INTO tickets (title, status, assignee) VALUES
    ('Printer jams', 'open', 'alice'),
    ('VPN drops hourly', 'open', 'bob'),
    ('Reset my password', 'closed', 'alice'),
    ('Invoice is wrong', 'open', 'alice'),
    ('Laptop runs hot', 'open', 'bob'),
    ('Order a monitor', 'closed', 'bob'),
    ('Wi-Fi is slow', 'open', NULL);

CREATE ROLE helpdesk_app LOGIN;
GRANT SELECT, INSERT, UPDATE, DELETE ON tickets TO helpdesk_app;
