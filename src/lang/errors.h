// How the parsers word and record a mistake.
#pragma once

#include "lang/json.h"
#include "lang/text.h"

namespace entity_views::lang {

// One level of a filter takes up to three levels of JSON, and a query puts some more around it.
inline constexpr int max_json_depth = 4 * max_nesting;
inline constexpr size_t max_path_steps = 64;
// Of fields, of sort keys, of groups, of aggregates and of `deep` relations, each across one query.
inline constexpr int max_query_entries = 1000;

// Null or false, whichever the failing function returns.
struct Failure {
    template <typename T> operator T *() const { return nullptr; }
    operator bool() const { return false; }
};

// The first mistake stays.
Failure fail(Host &host, std::initializer_list<std::string_view> message, std::string_view hint = {});

// "<subject> exceeds the limit of <limit> <unit>"
Failure fail_limit(Host &host, std::string_view subject, size_t limit, std::string_view unit, std::string_view hint);

// "unknown key "<key>" in <place>"
Failure fail_unknown_key(Host &host, std::string_view key, std::string_view place,
                         std::span<const std::string_view> known);

bool check_input_size(Host &host, std::string_view subject, std::string_view text);

// In double quotes, and shortened if it is long.
std::string_view quoted(Host &host, std::string_view text);

// A scalar as it is written, or "an array" or "an object".
std::string_view describe(Host &host, const Json &value);

std::string_view did_you_mean(Host &host, std::string_view name);

// A hint with the nearest of `known`, or else with all of them.
std::string_view suggest(Host &host, std::string_view name, std::span<const std::string_view> known);

} // namespace entity_views::lang
