#include "lang/filter_builder.h"

namespace entity_views::lang {

namespace {

bool is_null(const Operand &operand) {
    return operand.kind == Operand::Kind::Literal && operand.literal.kind == Json::Kind::Null;
}

} // namespace

Failure fail_many_conditions(Host &host) {
    return fail_limit(host, "filter", max_conditions, "conditions",
                      R"(Use "in" to compare one field with many values.)");
}

bool FilterBuilder::check_depth(int depth) {
    return depth <= max_nesting || fail_limit(host, "filter", max_nesting, "levels of nesting",
                                              R"(Flatten it: one "and" or "or" takes any number of conditions.)");
}

bool FilterBuilder::check_list_size(size_t size) {
    return size <= max_list_values ||
           fail_limit(host, "list", max_list_values, "values", "Split it over several requests.");
}

Filter *FilterBuilder::node(Filter::Kind kind) {
    Filter *filter = std::construct_at(allocate<Filter>(host, 1));
    filter->kind = kind;
    return filter;
}

Filter *FilterBuilder::leaf(Filter::Kind kind) {
    if (++conditions_ > max_conditions)
        return fail_many_conditions(host);
    return node(kind);
}

Filter *FilterBuilder::parent(Filter::Kind kind, const Filter *child) {
    if (child == nullptr)
        return nullptr;
    Filter *filter = node(kind);
    filter->children = {make(host, child), 1};
    return filter;
}

const Filter *FilterBuilder::test(const Operand &left, const Operator &op, std::string_view written,
                                  const Operand &right) {
    bool has_null =
        is_null(left) || is_null(right) || (op.op == Op::Between && std::ranges::any_of(right.items(), is_null));
    if (has_null && op.op != Op::Eq && op.op != Op::Null)
        return fail(host, {"operator ", quoted(host, written), " cannot compare with null"},
                    "Only equality and inequality can test for null.");

    Filter *filter = leaf(Filter::Kind::Test);
    if (filter == nullptr)
        return nullptr;
    filter->negated = op.negated;
    filter->ignore_case = op.ignore_case;
    if (has_null && op.op == Op::Eq) {
        filter->op = Op::Null;
        filter->left = is_null(left) ? right : left;
    } else {
        filter->op = op.op;
        filter->left = left;
        filter->right = right;
    }
    return filter;
}

const Filter *FilterBuilder::constant(bool value) {
    Filter *filter = leaf(Filter::Kind::Constant);
    if (filter != nullptr)
        filter->negated = !value;
    return filter;
}

const Filter *FilterBuilder::empty_group(Filter::Kind kind) {
    return leaf(kind);
}

const Filter *FilterBuilder::group(Filter::Kind kind, std::span<const Filter *const> children) {
    if (children.size() == 1)
        return children[0];
    Vector<const Filter *> flat(host, children.size());
    for (const Filter *child : children) {
        if (child->kind == kind && !child->is_validate)
            flat.append(child->children);
        else
            flat.push(child);
    }
    if (flat.size() == 1)
        return flat.span()[0];
    Filter *filter = node(kind);
    filter->children = flat.span();
    return filter;
}

const Filter *FilterBuilder::validate(std::span<const Filter *const> conditions) {
    Filter *filter = node(Filter::Kind::And);
    filter->is_validate = true;
    filter->children = conditions;
    return filter;
}

const Filter *FilterBuilder::negation(const Filter *child) {
    return parent(Filter::Kind::Not, child);
}

const Filter *FilterBuilder::related(const Operand &relation, Filter::Quantifier quantifier, const Filter *child) {
    Filter *filter = parent(Filter::Kind::Related, child);
    if (filter != nullptr) {
        filter->left = relation;
        filter->quantifier = quantifier;
    }
    return filter;
}

} // namespace entity_views::lang
