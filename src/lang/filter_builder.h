// Makes the nodes of a filter for every form, so that all forms share one shape of tree and one set of limits.
#pragma once

#include "lang/errors.h"
#include "lang/operators.h"

namespace entity_views::lang {

// One builder serves a whole query, whose filters count against the limits together.
// The functions that return a node return null past a limit, and pass a null child on.
class FilterBuilder {
  public:
    FilterBuilder(Host &host, FilterUse use) : host(host), use(use) {}

    // Whether a filter may go on at `depth` levels of nesting.
    bool check_depth(int depth);
    bool check_list_size(size_t size);

    // `written` is the operator as the source spells it.
    const Filter *test(const Operand &left, const Operator &op, std::string_view written, const Operand &right);
    const Filter *constant(bool value);
    // An And or Or without children, which counts as a condition.
    const Filter *empty_group(Filter::Kind kind);
    // An And or Or. It absorbs children of its own kind, and a lone child stands for it.
    const Filter *group(Filter::Kind kind, std::span<const Filter *const> children);
    const Filter *validate(std::span<const Filter *const> conditions);
    const Filter *negation(const Filter *child);
    const Filter *related(const Operand &relation, Filter::Quantifier quantifier, const Filter *child);

    Host &host;
    const FilterUse use;

  private:
    Filter *node(Filter::Kind kind);
    Filter *leaf(Filter::Kind kind);
    Filter *parent(Filter::Kind kind, const Filter *child);

    int conditions_ = 0;
};

Failure fail_many_conditions(Host &host);

inline Operand literal_operand(const Json &value) {
    return {.kind = Operand::Kind::Literal, .literal = value};
}

inline Operand list_operand(std::span<const Operand> items) {
    return {.kind = Operand::Kind::List, .first = items.data(), .size = items.size()};
}

// In expression.cpp.
const Filter *parse_expression(FilterBuilder &builder, std::string_view source, int depth);

// In filter.cpp: parse_filter for one of a query's filters.
const Filter *parse_whole_filter(FilterBuilder &builder, const Json &source);

// In json_operand.cpp: the test `left op value`.
const Filter *parse_json_test(FilterBuilder &builder, const Operand &left, const Operator &op, std::string_view written,
                              const Json &value);

} // namespace entity_views::lang
