// The lists of names in a query: fields, groups and sort keys.
#pragma once

#include "lang/errors.h"
#include "lang/json_values.h"
#include "lang/query.h"

namespace entity_views::lang {

// Counts the entries of one kind across a query.
class EntryCounter {
  public:
    explicit EntryCounter(std::string_view unit) : unit_(unit) {}

    bool add(Host &host) {
        return ++count_ <= max_query_entries || fail_limit(host, "query", max_query_entries, unit_, "Ask for fewer.");
    }

  private:
    std::string_view unit_;
    int count_ = 0;
};

// The index of the first comma outside double quotes, or the size.
size_t end_of_name(std::string_view text);

// Calls `visit` on each name, untrimmed, of a comma-separated string or a list of those, until it returns false.
template <typename Visit> bool for_each_name(Host &host, std::string_view key, const Json &source, Visit visit) {
    if (source.kind == Json::Kind::String && trim(source.text).empty())
        return true;
    for (const Json &item : as_list(source)) {
        if (item.kind != Json::Kind::String)
            return fail(host, {quoted(host, key), " takes names, not ", describe(host, item)},
                        "Give a list of strings, or one string with commas between the names.");
        for (std::string_view rest = item.text;;) {
            size_t end = end_of_name(rest);
            if (!visit(rest.substr(0, end)))
                return false;
            if (end == rest.size())
                break;
            rest.remove_prefix(end + 1);
        }
    }
    return true;
}

bool parse_field_list(Host &host, std::string_view key, const Json &source, EntryCounter &counter,
                      std::span<const Field> &out);

// "asc" or "desc", in any case.
bool parse_direction(Host &host, const Json &source, std::optional<bool> &descending);

// `descending` is for the keys that have no direction of their own.
bool parse_sort_keys(Host &host, const Json &source, bool descending, EntryCounter &counter,
                     std::span<const SortKey> &out);

} // namespace entity_views::lang
