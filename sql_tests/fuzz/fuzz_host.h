// A host for the parsers that behaves like the server, and ends the process when they break a promise.
#pragma once

#include "lang/query.h"

#include <cstdint>

namespace entity_views::fuzz {

// Calls `target` as a UTF-8 database would if the bytes are UTF-8, and else as a Latin-1 database would.
// Returns what libFuzzer expects.
int run(const uint8_t *data, size_t size, void (*target)(Host &host, std::string_view input));

[[noreturn]] void broken(const char *promise, std::string_view evidence);

inline void require(bool holds, const char *promise, std::string_view evidence = {}) {
    if (!holds)
        broken(promise, evidence);
}

void check_and_clear_error(Host &host);

// Whether the parser that has just returned gave a result. Checks its error if not, and clears it.
inline bool accepted(Host &host, bool has_result) {
    require(has_result == host.error.message.empty(), "a parser gives either a result or an error", host.error.message);
    check_and_clear_error(host);
    return has_result;
}

} // namespace entity_views::fuzz
