#include "lang/text.h"

#include <charconv>

namespace entity_views::lang {

namespace {

bool is_continuation(char c) {
    return (static_cast<unsigned char>(c) & 0xC0) == 0x80;
}

bool is_wide_blank(char32_t c) {
    return c == 0x85 || c == 0xA0 || (c >= 0x2000 && c <= 0x200B) || c == 0x2028 || c == 0x2029 || c == 0x202F ||
           c == 0x205F || c == 0x2060 || c == 0x3000 || c == 0xFEFF;
}

} // namespace

bool is_ascii(std::string_view text) {
    return std::ranges::all_of(text, [](char c) { return is_ascii(c); });
}

bool equals_ignoring_case(std::string_view a, std::string_view b) {
    return std::ranges::equal(a, b, [](char x, char y) { return to_lower(x) == to_lower(y); });
}

std::string_view trim(std::string_view text) {
    while (!text.empty() && is_space(text.front()))
        text.remove_prefix(1);
    while (!text.empty() && is_space(text.back()))
        text.remove_suffix(1);
    return text;
}

std::optional<int64_t> to_integer(std::string_view text) {
    if (text.size() > 1 && text[0] == '+' && is_digit(text[1]))
        text.remove_prefix(1);
    int64_t value = 0;
    const char *end = text.data() + text.size();
    auto result = std::from_chars(text.data(), end, value);
    if (result.ec != std::errc{} || result.ptr != end)
        return std::nullopt;
    return value;
}

std::string_view integer_text(Host &host, int64_t value) {
    constexpr size_t longest = 20;
    char *digits = allocate<char>(host, longest);
    return {digits, std::to_chars(digits, digits + longest, value).ptr};
}

std::string_view concat(Host &host, std::initializer_list<std::string_view> parts) {
    size_t size = 0;
    for (std::string_view part : parts)
        size += part.size();
    TextBuffer out(host, size);
    for (std::string_view part : parts)
        out.add(part);
    return out.view();
}

size_t closing_quote(std::string_view text, size_t open) {
    char quote = text[open];
    size_t at = text.find(quote, open + 1);
    while (at != std::string_view::npos && at + 1 < text.size() && text[at + 1] == quote)
        at = text.find(quote, at + 2);
    return at;
}

std::string_view undouble_quotes(Host &host, std::string_view inside, char quote) {
    if (inside.find(quote) == std::string_view::npos)
        return inside;
    TextBuffer out(host, inside.size());
    for (size_t i = 0; i < inside.size(); i += inside[i] == quote ? 2 : 1)
        out.add(inside[i]);
    return out.view();
}

void add_quoted(TextBuffer &out, std::string_view text, char quote) {
    out.add(quote);
    for (char c : text) {
        if (c == quote)
            out.add(quote);
        out.add(c);
    }
    out.add(quote);
}

std::string_view to_utf8(Host &host, std::string_view text) {
    return host.to_utf8 == nullptr || is_ascii(text) ? text : host.to_utf8(text);
}

std::string_view from_utf8(Host &host, std::string_view utf8) {
    return host.from_utf8 == nullptr || is_ascii(utf8) ? utf8 : host.from_utf8(utf8);
}

CodePoint first_code_point(std::string_view utf8) {
    if (utf8.empty())
        return {};
    auto lead = static_cast<unsigned char>(utf8[0]);
    if (lead < 0x80)
        return {lead, 1};
    size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    if (lead < 0xC2 || lead > 0xF4 || utf8.size() < size)
        return {};
    char32_t value = lead & (0x7F >> size);
    for (size_t i = 1; i < size; i++) {
        if (!is_continuation(utf8[i]))
            return {};
        value = value << 6 | (utf8[i] & 0x3F);
    }
    bool overlong = (size == 3 && value < 0x800) || (size == 4 && value < 0x10000);
    if (overlong || value > 0x10FFFF || (value >= 0xD800 && value <= 0xDFFF))
        return {};
    return {value, size};
}

bool is_valid_utf8(std::string_view bytes) {
    while (!bytes.empty()) {
        size_t size = is_ascii(bytes[0]) ? 1 : first_code_point(bytes).size;
        if (size == 0)
            return false;
        bytes.remove_prefix(size);
    }
    return true;
}

size_t count_characters(std::string_view utf8) {
    return utf8.size() - std::ranges::count_if(utf8, is_continuation);
}

std::string_view first_characters(std::string_view utf8, size_t count) {
    for (size_t end = 0; end < utf8.size(); end++) {
        if (!is_continuation(utf8[end]) && count-- == 0)
            return utf8.substr(0, end);
    }
    return utf8;
}

std::string_view last_characters(std::string_view utf8, size_t count) {
    size_t start = utf8.size();
    while (start > 0 && count > 0) {
        if (!is_continuation(utf8[--start]))
            count--;
    }
    return utf8.substr(start);
}

size_t leading_blanks(std::string_view utf8) {
    size_t at = 0;
    while (at < utf8.size()) {
        if (is_space(utf8[at])) {
            at++;
            continue;
        }
        if (is_ascii(utf8[at]))
            break;
        CodePoint next = first_code_point(utf8.substr(at));
        if (!is_wide_blank(next.value))
            break;
        at += next.size;
    }
    return at;
}

} // namespace entity_views::lang
