// An entity's foreign partitions.
#pragma once

#include "pg/server.h"

namespace entity_views {

// Does nothing unless the relation is a foreign table.
void keep_conditions_local(RelOptInfo *relation);

} // namespace entity_views
