// The keys of a query object, which a query string reserves too.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

namespace entity_views::lang {

// The first six are also the options of a relation in `deep`.
enum class QueryKey : uint8_t {
    Filter,
    Fields,
    Sort,
    Limit,
    Offset,
    Page,
    Order,
    Search,
    Resolve,
    ResolveDepth,
    Deep,
    Aggregate,
    GroupBy,
    Meta,
    Count,
};

// Both are in the order of QueryKey.
inline constexpr auto query_keys =
    std::to_array<std::string_view>({"filter", "fields", "sort", "limit", "offset", "page", "order", "search",
                                     "resolve", "resolve_depth", "deep", "aggregate", "groupBy", "meta", "count"});
inline constexpr auto deep_keys =
    std::to_array<std::string_view>({"_filter", "_fields", "_sort", "_limit", "_offset", "_page"});

inline std::optional<QueryKey> find_query_key(std::span<const std::string_view> keys, std::string_view name) {
    auto found = std::ranges::find(keys, name);
    if (found == keys.end())
        return std::nullopt;
    return static_cast<QueryKey>(found - keys.begin());
}

} // namespace entity_views::lang
