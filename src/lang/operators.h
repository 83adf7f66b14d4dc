// The one table of operators that serves every form of filter.
#pragma once

#include "lang/filter.h"

namespace entity_views::lang {

struct Operator {
    enum class Role : uint8_t { Test, And, Or, Not, Some, None };

    std::string_view name;
    Role role = Role::Test;
    Op op = Op::Eq;
    bool negated = false;
    bool ignore_case = false;

    [[nodiscard]] bool is_test() const { return role == Role::Test; }
    [[nodiscard]] bool is_logical() const { return role == Role::And || role == Role::Or || role == Role::Not; }
    [[nodiscard]] bool is_quantifier() const { return role == Role::Some || role == Role::None; }
    [[nodiscard]] bool takes_list() const { return is_test() && (op == Op::In || op == Op::Between); }
};

inline bool has_operator_prefix(std::string_view key) {
    return key.starts_with('$') || key.starts_with('_');
}

// `key` may start with `$` or `_`. Null if it is no operator.
const Operator *find_operator(std::string_view key);

// The operator that `key` may be a misspelling of, with the same prefix, or an empty view.
std::string_view nearest_operator(Host &host, std::string_view key);

// The name of a test's operator, without a prefix. Empty for a negated `lt` and the like, which no source can say.
std::string_view operator_name(const Filter &test);

} // namespace entity_views::lang
