// A JSON value in the host's arena. Numbers keep their digits.
#pragma once

#include "lang/context.h"

#include <cstdint>

namespace entity_views {

struct JsonMember;

struct Json {
    enum class Kind : uint8_t { Null, Bool, Number, String, Array, Object };
    Kind kind = Kind::Null;
    std::string_view text = {}; // "true" or "false", a number's digits, or a string's contents
    const Json *first_item = nullptr;
    const JsonMember *first_member = nullptr;
    size_t size = 0; // of an array or object

    [[nodiscard]] std::span<const Json> items() const;
    [[nodiscard]] std::span<const JsonMember> members() const;
    // Null unless this is an object with that key.
    [[nodiscard]] const Json *find(std::string_view key) const;
};

struct JsonMember {
    std::string_view key;
    Json value;
};

// Refuses duplicate keys, \u0000, lone surrogates, and input past the limits.
const Json *parse_json(Host &host, std::string_view text);

std::string_view print_json(Host &host, const Json &value);

} // namespace entity_views
