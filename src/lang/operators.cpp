#include "lang/operators.h"

#include "lang/text.h"

#include <array>

namespace entity_views::lang {

namespace {

using Role = Operator::Role;

// Of two spellings, the first is the one that is printed.
constexpr auto operators = std::to_array<Operator>({
    {"eq", Role::Test, Op::Eq},
    {"neq", Role::Test, Op::Eq, true},
    {"ne", Role::Test, Op::Eq, true},
    {"gte", Role::Test, Op::Gte},
    {"gt", Role::Test, Op::Gt},
    {"lte", Role::Test, Op::Lte},
    {"lt", Role::Test, Op::Lt},
    {"in", Role::Test, Op::In},
    {"nin", Role::Test, Op::In, true},
    {"and", Role::And},
    {"or", Role::Or},
    {"not", Role::Not},
    {"some", Role::Some},
    {"none", Role::None},
    {"between", Role::Test, Op::Between},
    {"nbetween", Role::Test, Op::Between, true},
    {"null", Role::Test, Op::Null},
    {"nnull", Role::Test, Op::Null, true},
    {"empty", Role::Test, Op::Empty},
    {"nempty", Role::Test, Op::Empty, true},
    {"contains", Role::Test, Op::Contains},
    {"ncontains", Role::Test, Op::Contains, true},
    {"icontains", Role::Test, Op::Contains, false, true},
    {"nicontains", Role::Test, Op::Contains, true, true},
    {"starts_with", Role::Test, Op::StartsWith},
    {"nstarts_with", Role::Test, Op::StartsWith, true},
    {"istarts_with", Role::Test, Op::StartsWith, false, true},
    {"nistarts_with", Role::Test, Op::StartsWith, true, true},
    {"ends_with", Role::Test, Op::EndsWith},
    {"nends_with", Role::Test, Op::EndsWith, true},
    {"iends_with", Role::Test, Op::EndsWith, false, true},
    {"niends_with", Role::Test, Op::EndsWith, true, true},
    {"startswith", Role::Test, Op::StartsWith},
    {"nstartswith", Role::Test, Op::StartsWith, true},
    {"istartswith", Role::Test, Op::StartsWith, false, true},
    {"nistartswith", Role::Test, Op::StartsWith, true, true},
    {"endswith", Role::Test, Op::EndsWith},
    {"nendswith", Role::Test, Op::EndsWith, true},
    {"iendswith", Role::Test, Op::EndsWith, false, true},
    {"niendswith", Role::Test, Op::EndsWith, true, true},
});

} // namespace

const Operator *find_operator(std::string_view key) {
    if (has_operator_prefix(key))
        key.remove_prefix(1);
    for (const Operator &candidate : operators) {
        if (candidate.name.size() == key.size() && candidate.name[0] == key[0] && candidate.name == key)
            return &candidate;
    }
    return nullptr;
}

std::string_view nearest_operator(Host &host, std::string_view key) {
    std::array<std::string_view, operators.size()> names;
    std::ranges::transform(operators, names.begin(), &Operator::name);
    size_t prefix = has_operator_prefix(key) ? 1 : 0;
    std::string_view nearest = nearest_name(key.substr(prefix), names);
    return nearest.empty() ? nearest : concat(host, {key.substr(0, prefix), nearest});
}

std::string_view operator_name(const Filter &test) {
    for (const Operator &candidate : operators) {
        if (candidate.is_test() && candidate.op == test.op && candidate.negated == test.negated &&
            candidate.ignore_case == test.ignore_case)
            return candidate.name;
    }
    return {};
}

} // namespace entity_views::lang
