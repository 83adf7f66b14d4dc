#include "lang/url_parameters.h"

#include "lang/filter_builder.h"
#include "lang/operators.h"
#include "lang/query_keys.h"

#include <charconv>

namespace entity_views::lang {

namespace {

// One level of a filter takes up to three steps.
constexpr size_t max_key_steps = 3 * max_nesting;
// Enough for the longest list, one value to a parameter, beside any valid query.
constexpr size_t max_parameters = 2 * max_list_values;
// A tagged condition takes the most: "field", "op" and "value".
constexpr size_t max_parameters_per_condition = 3;

bool decode(Host &host, std::string_view text, std::string_view &out) {
    if (text.find_first_of("%+") == std::string_view::npos) {
        out = text;
        return true;
    }
    std::string_view utf8 = to_utf8(host, text);
    TextBuffer bytes(host, utf8.size());
    for (size_t i = 0; i < utf8.size(); i++) {
        if (utf8[i] != '%') {
            bytes.add(utf8[i] == '+' ? ' ' : utf8[i]);
            continue;
        }
        unsigned char byte = 0;
        const char *digits = utf8.data() + i + 1;
        if (i + 2 >= utf8.size() || std::from_chars(digits, digits + 2, byte, 16).ptr != digits + 2)
            return fail(host, {"invalid percent escape in ", quoted(host, text)},
                        "Follow % with two hexadecimal digits. Write a percent sign as %25.");
        if (byte == 0)
            return fail(host, {"invalid percent escape %00 in ", quoted(host, text)},
                        "Remove it: text cannot hold that character.");
        bytes.add(static_cast<char>(byte));
        i += 2;
    }
    if (!is_valid_utf8(bytes.view()))
        return fail(host, {"percent escapes in ", quoted(host, text), " are not valid UTF-8"},
                    "Encode the text as UTF-8 before escaping it.");
    out = from_utf8(host, bytes.view());
    return true;
}

// "name", "filter.name" and "age__gt". Equality is spelled out, so that "op=x&field=y" is not a tagged filter.
void add_field_steps(Host &host, std::string_view name, bool has_brackets, Vector<std::string_view> &path) {
    constexpr std::string_view prefix = "filter.";
    if (name.starts_with(prefix))
        name.remove_prefix(prefix.size());
    path.push("filter");
    size_t split = name.rfind("__");
    if (split != std::string_view::npos && split > 0 && find_operator(name.substr(split + 1)) != nullptr) {
        path.push(name.substr(0, split));
        path.push(name.substr(split + 1));
        return;
    }
    // A name of digits alone would pass for an index.
    path.push(std::ranges::all_of(name, is_digit) ? concat(host, {"\"", name, "\""}) : name);
    if (!has_brackets)
        path.push("_eq");
}

Slot slot_for(std::string_view name) {
    if (name.empty())
        return {Slot::Kind::Append};
    if (!std::ranges::all_of(name, is_digit))
        return {Slot::Kind::Key, name};
    return {Slot::Kind::Index, name.substr(std::min(name.find_first_not_of('0'), name.size() - 1))};
}

// False for whatever may be a piece of one list or object, of which a condition can have any number.
bool is_part_of_condition(std::span<const Slot> path) {
    auto may_open_value = [](const Slot &slot) {
        const Operator *op = find_operator(slot.name);
        return (op != nullptr && op->is_test()) || slot.name == "value" || slot.name == "values" ||
               slot.name == "$literal";
    };
    return path[0].name == "filter" && path.back().kind == Slot::Kind::Key &&
           std::ranges::none_of(path.first(path.size() - 1), may_open_value);
}

bool split_key(Host &host, Parameter &parameter) {
    std::string_view key = parameter.key;
    std::string_view name = key.substr(0, key.find('['));
    std::string_view brackets = key.substr(name.size());
    if (name.empty())
        return fail(host, {"query string has a parameter without a name"}, "Write each parameter as name=value.");

    Vector<std::string_view> path(host);
    if (find_query_key(query_keys, name))
        path.push(name);
    else
        add_field_steps(host, name, !brackets.empty(), path);
    while (!brackets.empty()) {
        size_t close = brackets.find_first_of("[]", 1);
        if (brackets[0] != '[' || close == std::string_view::npos || brackets[close] != ']')
            return fail(host, {"parameter ", quoted(host, key), " has unbalanced brackets"},
                        "Write it as filter[name][_eq].");
        if (path.size() == max_key_steps)
            return fail_limit(host, "query string", max_nesting, "levels of nesting", "Flatten it.");
        path.push(brackets.substr(1, close - 1));
        brackets.remove_prefix(close + 1);
    }
    Vector<Slot> slots(host, path.size());
    for (std::string_view step : path.span())
        slots.push(slot_for(step));
    parameter.path = slots.span();
    return true;
}

} // namespace

bool split_parameters(Host &host, std::string_view text, Vector<Parameter> &out) {
    if (text.starts_with('?'))
        text.remove_prefix(1);
    size_t parts_of_conditions = 0;
    while (!text.empty()) {
        std::string_view pair = text.substr(0, text.find('&'));
        text.remove_prefix(std::min(pair.size() + 1, text.size()));
        if (pair.empty())
            continue;
        if (out.size() == max_parameters)
            return fail_limit(host, "query string", max_parameters, "parameters", "Split it into smaller requests.");
        check_interrupts(host, out.size());
        std::string_view key = pair.substr(0, pair.find('='));
        std::string_view value = pair.substr(std::min(key.size() + 1, pair.size()));
        Parameter &parameter = out.push({.path = {}, .key = {}, .value = {}, .position = out.size()});
        if (!decode(host, key, parameter.key) || !decode(host, value, parameter.value) || !split_key(host, parameter))
            return false;
        // The exact count is parse_query's. This spares building a large object that it would refuse.
        if (is_part_of_condition(parameter.path) &&
            ++parts_of_conditions > max_parameters_per_condition * max_conditions)
            return fail_many_conditions(host);
    }
    return true;
}

} // namespace entity_views::lang
