// Shorthand for building and testing JSON values.
#pragma once

#include "lang/arena.h"
#include "lang/json.h"

#include <optional>

namespace entity_views::lang {

inline Json json_string(std::string_view text) {
    return {.kind = Json::Kind::String, .text = text};
}

inline Json json_number(std::string_view digits) {
    return {.kind = Json::Kind::Number, .text = digits};
}

inline Json json_bool(bool value) {
    return {.kind = Json::Kind::Bool, .text = value ? "true" : "false"};
}

inline Json json_array(std::span<const Json> items) {
    return {.kind = Json::Kind::Array, .first_item = items.data(), .size = items.size()};
}

inline Json json_object(std::span<const JsonMember> members) {
    return {.kind = Json::Kind::Object, .first_member = members.data(), .size = members.size()};
}

// An object with one key.
inline Json json_pair(Host &host, std::string_view key, const Json &value) {
    return json_object({make(host, JsonMember{key, value}), 1});
}

inline bool is_container(const Json &value) {
    return value.kind == Json::Kind::Array || value.kind == Json::Kind::Object;
}

// An array's items, or else the value alone.
inline std::span<const Json> as_list(const Json &value) {
    return value.kind == Json::Kind::Array ? value.items() : std::span(&value, 1);
}

// true, false, 1 or 0, as such or as a string.
inline std::optional<bool> as_boolean(const Json &value) {
    if (value.text == "true" || value.text == "1")
        return true;
    if (value.text == "false" || value.text == "0")
        return false;
    return std::nullopt;
}

} // namespace entity_views::lang
