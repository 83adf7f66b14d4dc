// Fields as they are written in JSON keys and in lists: a.b, "Quoted.Name", year(created_at).
#pragma once

#include "lang/errors.h"
#include "lang/filter.h"

namespace entity_views::lang {

// None if `name` is no date part.
DatePart find_date_part(std::string_view name);

bool parse_field(Host &host, std::string_view text, Field &out);

Failure fail_long_path(Host &host);

// Writes the steps for which `is_plain` is false in double quotes.
void print_field(TextBuffer &out, const Field &field, bool (*is_plain)(std::string_view name));

// Whether parse_field reads `name` back as it is, even inside a comma-separated list or a sort key.
bool is_plain_list_name(std::string_view name);

} // namespace entity_views::lang
