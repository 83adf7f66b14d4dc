// Decodes a query string into parameters, and reduces the many styles of key to one.
#pragma once

#include "lang/arena.h"

namespace entity_views::lang {

struct Parameter {
    // "filter[a][_in][]" is {"filter", "a", "_in", ""}, and "age__gt" is {"filter", "age", "_gt"}.
    // The first step is always a key of the query object.
    std::span<const std::string_view> path;
    std::string_view key; // as written, for messages
    std::string_view value;
    size_t position = 0; // among the parameters
};

bool split_parameters(Host &host, std::string_view text, Vector<Parameter> &out);

} // namespace entity_views::lang
