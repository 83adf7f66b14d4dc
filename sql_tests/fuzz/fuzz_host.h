// A host for the parsers that behaves like the server, and ends the process when they break a promise.
#pragma once

#include "lang/query.h"

#include <cstdint>

namespace entity_views::fuzz {

// Calls `target` as a UTF-8 database would if the bytes are UTF-8, and else as a Latin-1 database would.
// Returns what libFuzzer expects.
int run(const uint8_t *data, size_t size, void (*target)(Host &host, std::string_view input));

void require(bool holds, const char *promise, std::string_view evidence = {});

// Whether the parser that has just returned gave a result. Checks its error if not, and clears it.
bool accepted(Host &host, bool has_result);

} // namespace entity_views::fuzz
