#include "lang/field.h"

namespace entity_views {

std::string_view date_part_name(DatePart part) {
    switch (part) {
    case DatePart::Year:
        return "year";
    case DatePart::Month:
        return "month";
    case DatePart::Day:
        return "day";
    case DatePart::Hour:
        return "hour";
    case DatePart::None:
        break;
    }
    return {};
}

namespace lang {

namespace {

// If `rest` is "year(...)" or the like, leaves only what is inside.
DatePart unwrap_date_part(std::string_view &rest) {
    if (!rest.ends_with(')'))
        return DatePart::None;
    size_t open = 0;
    while (is_letter(rest[open]))
        open++;
    DatePart part = rest[open] == '(' ? find_date_part(rest.substr(0, open)) : DatePart::None;
    if (part != DatePart::None)
        rest = trim(rest.substr(open + 1, rest.size() - open - 2));
    return part;
}

} // namespace

DatePart find_date_part(std::string_view name) {
    for (DatePart part : {DatePart::Year, DatePart::Month, DatePart::Day, DatePart::Hour}) {
        if (equals_ignoring_case(name, date_part_name(part)))
            return part;
    }
    return DatePart::None;
}

Failure fail_long_path(Host &host) {
    return fail_limit(host, "field path", max_path_steps, "steps", "Use a shorter path.");
}

bool parse_field(Host &host, std::string_view text, Field &out) {
    Vector<PathStep> path(host, 1);
    DatePart part = DatePart::None;
    for (std::string_view rest = text;;) {
        if (part == DatePart::None)
            part = unwrap_date_part(rest);

        size_t end = std::min(rest.find('.'), rest.size());
        std::string_view name = rest.substr(0, end);
        if (rest.starts_with('"')) {
            size_t close = closing_quote(rest, 0);
            if (close == std::string_view::npos || (close + 1 < rest.size() && rest[close + 1] != '.'))
                return fail(host, {"field ", quoted(host, text), " has a misplaced double quote"},
                            "Put a whole name in double quotes, and double any quote inside it.");
            name = undouble_quotes(host, rest.substr(1, close - 1), '"');
            end = close + 1;
        }
        if (name.empty())
            return fail(host, {"field ", quoted(host, text), " has an empty name"},
                        "Write a field's name, or names joined by single dots.");
        if (path.size() == max_path_steps)
            return fail_long_path(host);
        path.push({.name = name});
        if (end == rest.size())
            break;
        rest.remove_prefix(end + 1);
    }
    out = {path.span(), part};
    return true;
}

void print_field(TextBuffer &out, const Field &field, bool (*is_plain)(std::string_view name)) {
    if (field.part != DatePart::None) {
        out.add(date_part_name(field.part));
        out.add('(');
    }
    for (const PathStep &step : field.path) {
        if (&step != field.path.data())
            out.add('.');
        if (is_plain(step.name))
            out.add(step.name);
        else
            add_quoted(out, step.name, '"');
    }
    if (field.part != DatePart::None)
        out.add(')');
}

bool is_plain_list_name(std::string_view name) {
    return name.find_first_of(".\"(),:") == std::string_view::npos && !name.starts_with('-') &&
           !name.starts_with('+') && trim(name) == name;
}

} // namespace lang
} // namespace entity_views
