// Decodes a query string into parameters, and reduces the many styles of key to one.
#pragma once

#include "lang/arena.h"

#include <tuple>

namespace entity_views::lang {

// Where a parameter goes at one step of its path. The order is that of the output.
struct Slot {
    enum class Kind : uint8_t { Value, Index, Append, Key };

    // Shorter names first puts indexes in numeric order, and keys in the order of jsonb.
    [[nodiscard]] auto rank() const { return std::tuple(kind, name.size(), name); }

    Kind kind = Kind::Value;
    std::string_view name = {}; // an index has no leading zeros
};

struct Parameter {
    // "filter[a][_in][]" is {"filter", "a", "_in", ""}, and "age__gt" is {"filter", "age", "_gt"}.
    // The first step is always a key of the query object.
    std::span<const Slot> path;
    std::string_view key; // as written, for messages
    std::string_view value;
    size_t position = 0; // among the parameters

    [[nodiscard]] Slot slot(size_t step) const { return step < path.size() ? path[step] : Slot{}; }
};

bool split_parameters(Host &host, std::string_view text, Vector<Parameter> &out);

} // namespace entity_views::lang
