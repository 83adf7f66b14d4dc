// Applies the caller's rules to the relation that a statement writes.
#pragma once

#include "planner/target.h"

namespace entity_views {

// `policies` is what remove_tripwire returned.
void guard_write(const Target &target, int policies, Request::Returning returning);

} // namespace entity_views
