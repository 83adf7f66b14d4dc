#include "properties.h"

#include <algorithm>

namespace entity_views::fuzz {

namespace {

bool same_json(const Json &a, const Json &b) {
    return a.kind == b.kind && a.text == b.text && std::ranges::equal(a.items(), b.items(), same_json) &&
           std::ranges::equal(a.members(), b.members(), [](const JsonMember &x, const JsonMember &y) {
               return x.key == y.key && same_json(x.value, y.value);
           });
}

bool same_field(const Field &a, const Field &b) {
    return a.part == b.part && std::ranges::equal(a.path, b.path, {}, &PathStep::name, &PathStep::name);
}

bool same_variable(const Variable &a, const Variable &b) {
    return a.kind == b.kind && a.claim == b.claim && a.months == b.months && a.days == b.days &&
           a.microseconds == b.microseconds;
}

bool same_operand(const Operand &a, const Operand &b) {
    return a.kind == b.kind && same_field(a.field, b.field) && same_variable(a.variable, b.variable) &&
           same_json(a.literal, b.literal) && std::ranges::equal(a.items(), b.items(), same_operand);
}

// An empty `and` is printed as true, and an empty `or` as false.
std::optional<bool> constant_value(const Filter &filter) {
    if (filter.kind == Filter::Kind::Test || !filter.children.empty())
        return std::nullopt;
    return filter.kind != Filter::Kind::Or && !filter.negated;
}

bool same_filter(const Filter *a, const Filter *b) {
    if (constant_value(*a) || constant_value(*b))
        return constant_value(*a) == constant_value(*b);
    return a->kind == b->kind && a->is_validate == b->is_validate && a->op == b->op && a->negated == b->negated &&
           a->ignore_case == b->ignore_case && a->quantifier == b->quantifier && same_operand(a->left, b->left) &&
           same_operand(a->right, b->right) && std::ranges::equal(a->children, b->children, same_filter);
}

bool same_sort_key(const SortKey &a, const SortKey &b) {
    return a.descending == b.descending && same_field(a.field, b.field);
}

void check_printed_filter(Host &host, const Filter &filter, FilterUse use) {
    const Json *printed = print_filter(host, filter);
    const Filter *again = parse_filter(host, *printed, use);
    const std::string_view text = print_json(host, *printed);
    require(accepted(host, again != nullptr), "a printed filter parses", text);
    require(same_filter(&filter, again), "a printed filter keeps its meaning", text);
}

void check_printed_query(Host &host, const QuerySpec &query) {
    if (query.filter != nullptr)
        check_printed_filter(host, *query.filter, FilterUse::Read);

    const Json *printed = print_sort(host, query.sort);
    const auto again = parse_sort(host, *printed);
    const std::string_view text = print_json(host, *printed);
    require(accepted(host, again.has_value()), "printed sort keys parse", text);
    require(std::ranges::equal(query.sort, *again, same_sort_key), "printed sort keys keep their meaning", text);

    for (const DeepQuery &deep : query.deep)
        check_printed_query(host, *deep.query);
}

} // namespace

void check_json(Host &host, const Json &value) {
    const std::string_view text = print_json(host, value);
    const Json *again = parse_json(host, text);
    require(accepted(host, again != nullptr), "printed JSON parses", text);
    require(same_json(value, *again), "printed JSON keeps its value", text);
}

void check_filter(Host &host, const Json &source) {
    const Filter *read = parse_filter(host, source, FilterUse::Read);
    if (!accepted(host, read != nullptr))
        return;
    check_printed_filter(host, *read, FilterUse::Read);

    const Filter *rule = parse_filter(host, source, FilterUse::Rule);
    if (!accepted(host, rule != nullptr))
        return;
    require(same_filter(read, rule), "a filter means the same in a rule as in a query");
    check_printed_filter(host, *rule, FilterUse::Rule);
}

void check_query(Host &host, const Json &source) {
    const QuerySpec *query = parse_query(host, source, FilterUse::Read);
    if (accepted(host, query != nullptr))
        check_printed_query(host, *query);
}

} // namespace entity_views::fuzz
