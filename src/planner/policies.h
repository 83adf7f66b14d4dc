// The rewriter's row-security conditions on an entity: ours are only a tripwire, and others go on applying.
#pragma once

#include "planner/target.h"

namespace entity_views {

// Takes the tripwire out. Returns how many of the relation's remaining securityQuals come from policies; those after
// them come from a security-barrier view.
int remove_tripwire(const Target &target);

// The rewriter adds no policies for a privileged role. A caller that is filtered all the same gets them here.
void add_skipped_policies(const Target &target);

} // namespace entity_views
