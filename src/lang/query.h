// The query object, with its many spellings reduced to one. It knows no tables.
#pragma once

#include "lang/filter.h"

#include <optional>

namespace entity_views {

struct SortKey {
    Field field; // under `aggregate`, "sum.views" and "count" arrive as paths too
    bool descending = false;
};

enum class AggregateKind : uint8_t { Count, CountDistinct, Sum, Avg, Min, Max };

// "count", "countDistinct" and so on.
std::string_view aggregate_name(AggregateKind kind);

struct Aggregate {
    AggregateKind kind = AggregateKind::Count;
    std::span<const Field> fields = {}; // none for count(*); "*" beside fields is a path of the one step "*"
};

struct QuerySpec;

struct DeepQuery {
    std::string_view relation;
    const QuerySpec *query; // filter, sort, limit, offset, page, fields and deep
};

struct QuerySpec {
    static constexpr int64_t all = -1;

    const Filter *filter = nullptr;                    // null for no filter
    std::optional<std::span<const Field>> fields = {}; // a step named "*" is a wildcard
    std::span<const SortKey> sort = {};                // `order` is folded in
    std::optional<bool> descending = {};               // `order` without `sort`
    std::optional<int64_t> limit = {};                 // 20 when only `page` is given
    int64_t offset = 0;                                // `page` is folded in
    std::string_view search = {};                      // trimmed; empty for none
    int resolve_depth = 0;                             // 0 unless `resolve` is on
    std::span<const DeepQuery> deep = {};
    std::span<const Aggregate> aggregates = {};
    std::span<const Field> group_by = {};
    bool total_count = false;
    bool filter_count = false;
    bool count = true;
};

const QuerySpec *parse_query(Host &host, const Json &source, FilterUse use);

// The value of a `sort` key alone.
std::optional<std::span<const SortKey>> parse_sort(Host &host, const Json &source);
const Json *print_sort(Host &host, std::span<const SortKey> sort);

// A URL's query string as a query object that parse_query accepts.
const Json *parse_query_string(Host &host, std::string_view text);

} // namespace entity_views
