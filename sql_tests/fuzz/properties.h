// What must hold for any input. Each of these ends the process if it does not.
#pragma once

#include "fuzz_host.h"

namespace entity_views::fuzz {

// The value comes back unchanged from print_json and parse_json.
void check_json(Host &host, const Json &value);

// If `source` is a filter, it keeps its meaning when printed and parsed again, and in each use that accepts it.
void check_filter(Host &host, const Json &source);

// If `source` is a query, its filters and sort keys keep their meaning when printed and parsed again.
void check_query(Host &host, const Json &source);

} // namespace entity_views::fuzz
