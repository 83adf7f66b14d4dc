// Characters, encodings and quoting.
#pragma once

#include "lang/arena.h"

#include <optional>

namespace entity_views::lang {

// These ignore the locale, and are false for every byte outside ASCII.
constexpr bool is_digit(char c) {
    return c >= '0' && c <= '9';
}
constexpr bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}
constexpr bool is_space(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}
constexpr bool is_ascii(char c) {
    return static_cast<unsigned char>(c) < 0x80;
}
constexpr char to_lower(char c) {
    return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

bool is_ascii(std::string_view text);
bool equals_ignoring_case(std::string_view a, std::string_view b);
std::string_view trim(std::string_view text);

// Null unless all of `text` is an integer, with an optional sign, that fits.
std::optional<int64_t> to_integer(std::string_view text);
std::string_view integer_text(Host &host, int64_t value);

std::string_view concat(Host &host, std::initializer_list<std::string_view> parts);

// SQL's quoting, where a quote inside is doubled. `open` is the index of the opening quote; npos if none closes it.
size_t closing_quote(std::string_view text, size_t open);
std::string_view undouble_quotes(Host &host, std::string_view inside, char quote);
void add_quoted(TextBuffer &out, std::string_view text, char quote);

std::string_view to_utf8(Host &host, std::string_view text);
std::string_view from_utf8(Host &host, std::string_view utf8);

struct CodePoint {
    char32_t value = 0;
    size_t size = 0; // 0 if the bytes are not UTF-8
};

CodePoint first_code_point(std::string_view utf8);
bool is_valid_utf8(std::string_view bytes);
size_t count_characters(std::string_view utf8);
std::string_view first_characters(std::string_view utf8, size_t count);
std::string_view last_characters(std::string_view utf8, size_t count);

// The bytes of white space that `utf8` starts with, counting no-break spaces, byte-order marks and their kin.
size_t leading_blanks(std::string_view utf8);

} // namespace entity_views::lang
