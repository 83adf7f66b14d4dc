// The columns that an INSERT or UPDATE assigns, and the values that it gets by leaving the tenant or owner out.
#pragma once

#include "planner/target.h"

namespace entity_views {

// A column that an INSERT leaves out, or gives DEFAULT, is not assigned.
Strings assigned_columns(const Target &target, CmdType command, List *assignments);

// Returns the INSERT's assignments with the caller's tenant and user where those columns were not assigned.
List *fill_scope_columns(const Target &target, List *assignments);

} // namespace entity_views
