#include "lang/variable.h"

#include <array>

namespace entity_views::lang {

namespace {

struct NamedVariable {
    std::string_view name;
    Variable::Kind kind;
};

constexpr auto named_variables = std::to_array<NamedVariable>({
    {"$currentUser", Variable::Kind::User},
    {"$CURRENT_USER", Variable::Kind::User},
    {"$user.id", Variable::Kind::User},
    {"$currentTenant", Variable::Kind::Tenant},
    {"$CURRENT_ROLES", Variable::Kind::Roles},
    {"$NOW", Variable::Kind::Now},
    {"$now", Variable::Kind::Now},
});

constexpr std::string_view claim_prefix = "$user.";

struct Unit {
    std::string_view name;
    int32_t months;
    int32_t days;
    int64_t microseconds;
};

constexpr auto units = std::to_array<Unit>({
    {"second", 0, 0, 1'000'000},
    {"minute", 0, 0, 60'000'000},
    {"hour", 0, 0, 3'600'000'000},
    {"day", 0, 1, 0},
    {"week", 0, 7, 0},
    {"month", 1, 0, 0},
    {"year", 12, 0, 0},
});

bool is_claim_path(std::string_view path) {
    return !path.empty() && !path.starts_with('.') && !path.ends_with('.') &&
           path.find("..") == std::string_view::npos &&
           std::ranges::all_of(path, [](char c) { return c == '.' || is_claim_character(c) || !is_ascii(c); });
}

// `shift` is what stands between the parentheses.
VariableMatch match_shift(std::string_view shift, Variable &out) {
    shift = trim(shift);
    size_t sign = shift.starts_with('-') || shift.starts_with('+') ? 1 : 0;
    size_t end = sign;
    while (end < shift.size() && is_digit(shift[end]))
        end++;
    std::string_view name = trim(shift.substr(end));
    if (name.ends_with('s') || name.ends_with('S'))
        name.remove_suffix(1);
    const auto *unit = std::ranges::find_if(units, [&](const Unit &u) { return equals_ignoring_case(u.name, name); });
    if (end == sign || unit == units.end())
        return VariableMatch::BadShift;

    std::optional<int64_t> amount = to_integer(shift.substr(0, end));
    if (!amount || __builtin_mul_overflow(*amount, unit->months, &out.months) ||
        __builtin_mul_overflow(*amount, unit->days, &out.days) ||
        __builtin_mul_overflow(*amount, unit->microseconds, &out.microseconds))
        return VariableMatch::ShiftOutOfRange;
    return VariableMatch::Found;
}

} // namespace

VariableMatch match_variable(std::string_view text, Variable &out) {
    if (!text.starts_with('$'))
        return VariableMatch::Unknown;
    for (const NamedVariable &named : named_variables) {
        if (text == named.name) {
            out = {.kind = named.kind, .text = text};
            return VariableMatch::Found;
        }
    }
    if (text.starts_with(claim_prefix) && is_claim_path(text.substr(claim_prefix.size()))) {
        out = {.kind = Variable::Kind::Claim, .text = text, .claim = text.substr(claim_prefix.size())};
        return VariableMatch::Found;
    }
    if (text.starts_with("$NOW(") || text.starts_with("$now(")) {
        if (!text.ends_with(')'))
            return VariableMatch::BadShift;
        out = {.kind = Variable::Kind::Now, .text = text};
        size_t start = text.find('(') + 1;
        return match_shift(text.substr(start, text.size() - start - 1), out);
    }
    return VariableMatch::Unknown;
}

bool looks_like_variable(std::string_view text) {
    return text.size() > 1 && text[0] == '$' && is_letter(text[1]);
}

std::string_view nearest_variable(Host &host, std::string_view text) {
    std::array<std::string_view, named_variables.size()> names;
    std::ranges::transform(named_variables, names.begin(), &NamedVariable::name);

    // "$usr.plan" and "$CURRENT_USER.plan" both mean "$user.plan".
    constexpr auto owners = std::to_array<std::string_view>({"$user", "$currentUser", "$CURRENT_USER"});
    constexpr size_t longest_claim = 64;
    if (size_t dot = text.find('.'); dot != std::string_view::npos) {
        std::string_view claim = text.substr(dot + 1);
        if (claim.size() <= longest_claim && is_claim_path(claim) && !nearest_name(text.substr(0, dot), owners).empty())
            return concat(host, {claim_prefix, claim});
    }
    return nearest_name(text.substr(0, text.find('(')), names);
}

Failure fail_variable(Host &host, std::string_view text, VariableMatch match, std::string_view otherwise) {
    if (match == VariableMatch::ShiftOutOfRange)
        return fail(host, {"time shift in ", quoted(host, text), " is out of range"}, "Use a smaller shift.");
    if (match == VariableMatch::BadShift)
        return fail(host, {"invalid time shift in ", quoted(host, text)},
                    "Write a whole number of seconds, minutes, hours, days, weeks, months or years: $NOW(-7 days).");
    std::string_view nearest = nearest_variable(host, text);
    return fail(host, {"unknown variable ", quoted(host, text)},
                nearest.empty() ? otherwise : did_you_mean(host, nearest));
}

} // namespace entity_views::lang
