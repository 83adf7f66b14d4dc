// src/lang inside the server: its memory comes from the current context, and its mistakes are raised as 22023.
#pragma once

#include "lang/query.h"
#include "pg/errors.h"

namespace entity_views {

Host server_host();

// A client prints "DETAIL:" before the first line only, which would shift it against the caret under it.
inline const char *detail_from(std::string_view lines) {
    return lines.ends_with('^') ? psprintf("It is here:\n%s", c_string(lines)) : c_string(lines);
}

// Calls a function of src/lang with a host, and raises the mistake that it reports.
template <typename Function, typename... Arguments> auto call_lang(Function function, const Arguments &...arguments) {
    Host host = server_host();
    auto result = function(host, arguments...);
    if (!host.error.message.empty())
        fail(errcode_invalid, c_string(host.error.message), c_string(host.error.hint), detail_from(host.error.detail));
    return result;
}

// Strings in the result point into `value`.
const Json &json_from(const Jsonb *value);

// The same for a filter or query, which has a size limit.
const Json &limited_json_from(const Jsonb *value);

// Raises 22023 if it is too large for a filter or query.
const Json &limited(const Json &value);

Datum jsonb_from(const Json &value);

inline Json json_string(std::string_view text) {
    return {.kind = Json::Kind::String, .text = text};
}

} // namespace entity_views
