// What the parsers borrow from their host, and how they report a mistake.
//
// Every string that enters or leaves src/lang is in the host's encoding, which must be a superset of ASCII.
// Any callback may leave by longjmp, so nothing here may need a destructor.
#pragma once

#include <cstddef>
#include <span>
#include <string_view>

namespace entity_views {

inline constexpr size_t max_input_bytes = size_t{1} << 20;
inline constexpr int max_nesting = 64;
inline constexpr int max_conditions = 1000;
inline constexpr size_t max_list_values = 50000;

struct ParseError {
    std::string_view message; // empty while all is well
    std::string_view detail;  // for text: the offending line, and a caret line under it
    std::string_view hint;
};

struct Host {
    void *state = nullptr;
    // Memory aligned for pointers and 64-bit integers. It never returns null, and the host frees it in one go.
    void *(*allocate)(void *state, size_t bytes) = nullptr;
    // Called now and then in long loops. May be null.
    void (*check_interrupts)() = nullptr;
    // Both are null when the host's encoding is UTF-8.
    std::string_view (*to_utf8)(std::string_view) = nullptr;
    std::string_view (*from_utf8)(std::string_view) = nullptr;
    // The first mistake found. A parser that sets it returns null or false.
    ParseError error = {};
};

// The candidate that `name` is most likely a misspelling of, or an empty view if none is close.
std::string_view nearest_name(std::string_view name, std::span<const std::string_view> candidates);

// The line of `source` that holds byte `offset`, shortened if it is long, with a caret line under it.
std::string_view caret_lines(Host &host, std::string_view source, size_t offset);

} // namespace entity_views
