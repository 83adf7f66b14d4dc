// $currentUser, $user.<claim>, $NOW(-7 days) and the rest.
#pragma once

#include "lang/errors.h"
#include "lang/filter.h"

namespace entity_views::lang {

enum class VariableMatch : uint8_t {
    Found,
    Unknown,
    BadShift, // it starts with "$NOW(", and the rest is wrong
    ShiftOutOfRange,
};

// Besides these, a claim's key may hold any character outside ASCII.
constexpr bool is_claim_character(char c) {
    return is_letter(c) || is_digit(c) || c == '-' || c == ':' || c == '/';
}

// Whether all of `text` is a variable. Sets no error.
VariableMatch match_variable(std::string_view text, Variable &out);

// `$` and then an identifier, as opposed to "$5 off".
bool looks_like_variable(std::string_view text);

// The variable that `text` may be a misspelling of, or an empty view.
std::string_view nearest_variable(Host &host, std::string_view text);

// `otherwise` is the hint for an unknown variable that is close to none.
Failure fail_variable(Host &host, std::string_view text, VariableMatch match, std::string_view otherwise);

} // namespace entity_views::lang
