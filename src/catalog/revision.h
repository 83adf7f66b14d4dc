// A number that grows with every commit that changes a rule, and becomes visible together with the change.
//
// A commit is visible a moment before its invalidations are sent, so their absence does not prove that two reads saw
// the same rules. Equal revisions do. The number is the sum of a few counters, so that writers never wait for each
// other: each takes one that is free, or adds one.
#pragma once

#include "pg/memory.h"

namespace entity_views {

// With no snapshot, the latest.
int64 read_revision(Oid counters, Snapshot snapshot = nullptr);

// Does nothing if this transaction has advanced it already.
void advance_revision(Oid counters);

} // namespace entity_views
