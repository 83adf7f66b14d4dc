// Reads stored objects from the catalog tables into the current memory context.
//
// It scans them as the server scans its own catalogs: with no statement, no privilege check, and the latest
// committed rows, whatever the transaction's isolation level.
#pragma once

#include "catalog/installation.h"
#include "catalog/model.h"

namespace entity_views {

struct Store {
    const Installation &installation;
    Snapshot snapshot = nullptr; // null for the latest
};

// Each returns null if there is none.
const Entity *read_entity(const Store &store, Lookup by, Datum key);
const Role *read_role(const Store &store, int64 id);
const Rule *read_view(const Store &store, const char *tenant, const char *slug);

// Zero if there is none.
int64 read_role_id(const Store &store, const char *tenant, const char *name);

Vec<const Rule *> read_permissions(const Store &store, int64 entity_id, int64 role_id);
Vec<Binding> read_bindings(const Store &store, int64 rule_id);

// The roles assigned to a user globally or in this tenant.
Vec<int64> read_assignments(const Store &store, const char *user, const char *tenant);

Reach reach_named(const char *name);
RulePart part_named(const char *name);

} // namespace entity_views
