// What the server's own catalogs say about a table.
#pragma once

#include "catalog/model.h"

namespace entity_views {

// Fills in the second half of a Table, in the current memory context, and keeps a lock on it.
void describe_table(Table &table, Oid tripwire);

bool has_own_policy(Oid relid, Oid tripwire);
bool calls_function(Node *expression, Oid function);
Vec<Oid> parents_of(Oid relid);

} // namespace entity_views
