#include "lang/errors.h"

namespace entity_views::lang {

namespace {

std::string_view shortened(Host &host, std::string_view text) {
    constexpr size_t longest = 64;
    if (text.size() <= longest)
        return text;
    std::string_view utf8 = to_utf8(host, text);
    std::string_view head = first_characters(utf8, longest);
    return head.size() == utf8.size() ? text : concat(host, {from_utf8(host, head), "..."});
}

} // namespace

Failure fail(Host &host, std::initializer_list<std::string_view> message, std::string_view hint) {
    if (host.error.message.empty())
        host.error = {.message = concat(host, message), .detail = {}, .hint = hint};
    return {};
}

Failure fail_limit(Host &host, std::string_view subject, size_t limit, std::string_view unit, std::string_view hint) {
    return fail(host, {subject, " exceeds the limit of ", integer_text(host, limit), " ", unit}, hint);
}

Failure fail_unknown_key(Host &host, std::string_view key, std::string_view place,
                         std::span<const std::string_view> known) {
    return fail(host, {"unknown key ", quoted(host, key), " in ", place}, suggest(host, key, known));
}

bool check_input_size(Host &host, std::string_view subject, std::string_view text) {
    return text.size() <= max_input_bytes ||
           fail_limit(host, subject, max_input_bytes >> 20, "MiB", "Split it into smaller requests.");
}

std::string_view quoted(Host &host, std::string_view text) {
    return concat(host, {"\"", shortened(host, text), "\""});
}

std::string_view describe(Host &host, const Json &value) {
    switch (value.kind) {
    case Json::Kind::Null:
        return "null";
    case Json::Kind::String:
        return quoted(host, value.text);
    case Json::Kind::Array:
        return "an array";
    case Json::Kind::Object:
        return "an object";
    default:
        return shortened(host, value.text);
    }
}

std::string_view did_you_mean(Host &host, std::string_view name) {
    return concat(host, {"Did you mean \"", name, "\"?"});
}

std::string_view suggest(Host &host, std::string_view name, std::span<const std::string_view> known) {
    if (std::string_view nearest = nearest_name(name, known); !nearest.empty())
        return did_you_mean(host, nearest);
    TextBuffer hint(host);
    hint.add("Use ");
    for (size_t i = 0; i < known.size(); i++) {
        hint.add(i == 0 ? "" : i + 1 == known.size() ? " or " : ", ");
        add_quoted(hint, known[i], '"');
    }
    hint.add('.');
    return hint.view();
}

} // namespace entity_views::lang
