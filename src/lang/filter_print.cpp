// Turns a filter back into a source. Recursion is bounded by the nesting that the parsers let through.
#include "lang/field.h"
#include "lang/filter.h"
#include "lang/json_values.h"
#include "lang/lexer.h"
#include "lang/operators.h"
#include "lang/variable.h"

namespace entity_views {

using namespace lang;

namespace {

// Empty for an operator that is no symbol in an expression.
std::string_view comparison_symbol(const Filter &test) {
    switch (test.op) {
    case Op::Eq:
    case Op::Null:
        return test.negated ? " != " : " == ";
    case Op::Lt:
        return " < ";
    case Op::Lte:
        return " <= ";
    case Op::Gt:
        return " > ";
    case Op::Gte:
        return " >= ";
    case Op::In:
        return test.negated ? " not in " : " in ";
    default:
        return {};
    }
}

bool fits_expression(const Operand &operand) {
    switch (operand.kind) {
    case Operand::Kind::Literal:
        // A rule refuses a variable in quotes.
        return !is_container(operand.literal) && !looks_like_variable(operand.literal.text);
    case Operand::Kind::Variable:
        // A claim's key could hold a character that ends a token, such as a no-break space.
        return is_ascii(operand.variable.text);
    default:
        return std::ranges::all_of(operand.items(), [](const Operand &item) { return fits_expression(item); });
    }
}

bool fits_expression(const Filter &filter) {
    if (filter.kind == Filter::Kind::Test) {
        bool only_expression = filter.left.kind == Operand::Kind::Literal || filter.right.kind == Operand::Kind::Field;
        return only_expression ||
               (!comparison_symbol(filter).empty() && fits_expression(filter.left) && fits_expression(filter.right));
    }
    return filter.kind != Filter::Kind::Related && !filter.is_validate &&
           std::ranges::all_of(filter.children, [](const Filter *child) { return fits_expression(*child); });
}

void write_operand(TextBuffer &out, const Operand &operand) {
    switch (operand.kind) {
    case Operand::Kind::Field:
        print_field(out, operand.field, is_plain_expression_name);
        break;
    case Operand::Kind::Variable:
        out.add(operand.variable.text);
        break;
    case Operand::Kind::List:
        out.add('(');
        for (const Operand &item : operand.items()) {
            out.add(&item == operand.first ? "" : ", ");
            write_operand(out, item);
        }
        out.add(')');
        break;
    case Operand::Kind::Absent:
    case Operand::Kind::Literal:
        if (operand.literal.kind == Json::Kind::String)
            add_quoted(out, operand.literal.text, '\'');
        else
            out.add(operand.literal.kind == Json::Kind::Null ? "null" : operand.literal.text);
    }
}

void write_expression(TextBuffer &out, const Filter &filter) {
    if (filter.kind == Filter::Kind::Test) {
        write_operand(out, filter.left);
        out.add(comparison_symbol(filter));
        write_operand(out, filter.right);
        return;
    }
    if (filter.children.empty()) {
        out.add(filter.kind == Filter::Kind::Or || filter.negated ? "false" : "true");
        return;
    }
    bool is_not = filter.kind == Filter::Kind::Not;
    bool is_and = filter.kind == Filter::Kind::And;
    for (size_t i = 0; i < filter.children.size(); i++) {
        const Filter &child = *filter.children[i];
        bool enclose = is_not || (is_and && child.kind == Filter::Kind::Or && !child.children.empty());
        out.add(is_not ? "not " : i == 0 ? "" : is_and ? " and " : " or ");
        out.add(enclose ? "(" : "");
        write_expression(out, child);
        out.add(enclose ? ")" : "");
    }
}

bool is_plain_key(std::string_view name) {
    return is_plain_list_name(name) && !has_operator_prefix(name) && find_operator(name) == nullptr;
}

std::string_view subject_key(Host &host, const Operand &subject) {
    if (subject.kind == Operand::Kind::Variable)
        return subject.variable.text;
    TextBuffer out(host);
    print_field(out, subject.field, is_plain_key);
    return out.view();
}

template <typename Item, typename Convert> Json array_of(Host &host, std::span<Item> items, Convert convert) {
    Vector<Json> converted(host, items.size());
    for (Item &item : items)
        converted.push(convert(item));
    return json_array(converted.span());
}

Json operand_json(Host &host, const Operand &operand) {
    switch (operand.kind) {
    case Operand::Kind::Variable:
        return json_string(operand.variable.text);
    case Operand::Kind::List:
        return array_of(host, operand.items(), [&](const Operand &item) { return operand_json(host, item); });
    case Operand::Kind::Literal:
        if (is_container(operand.literal) || looks_like_variable(operand.literal.text))
            return json_pair(host, "$literal", operand.literal);
        return operand.literal;
    default:
        return json_bool(true);
    }
}

Json filter_json(Host &host, const Filter &filter);

Json related_json(Host &host, const Filter &filter) {
    const Filter &child = *filter.children[0];
    if (filter.quantifier != Filter::Quantifier::Implicit)
        return json_pair(host, filter.quantifier == Filter::Quantifier::Some ? "_some" : "_none",
                         is_no_filter(child) ? json_object({}) : filter_json(host, child));
    // Directly under a field, a string would be a value and a list an error.
    Json inner = filter_json(host, child);
    if (inner.kind == Json::Kind::Object)
        return inner;
    return json_pair(host, "_and", inner.kind == Json::Kind::Array ? inner : json_array({make(host, inner), 1}));
}

Json filter_json(Host &host, const Filter &filter) {
    if (fits_expression(filter)) {
        TextBuffer out(host);
        write_expression(out, filter);
        return json_string(out.view());
    }
    auto child_json = [&](const Filter *child) {
        Json json = filter_json(host, *child);
        return filter.is_validate ? json_pair(host, "condition", json) : json;
    };
    switch (filter.kind) {
    case Filter::Kind::Test:
        return json_pair(host, subject_key(host, filter.left),
                         json_pair(host, concat(host, {"_", operator_name(filter)}), operand_json(host, filter.right)));
    case Filter::Kind::Related:
        return json_pair(host, subject_key(host, filter.left), related_json(host, filter));
    case Filter::Kind::Not:
        return json_pair(host, "_not", child_json(filter.children[0]));
    case Filter::Kind::Or:
        return json_pair(host, "_or", array_of(host, filter.children, child_json));
    default:
        Json list = array_of(host, filter.children, child_json);
        return filter.is_validate ? json_pair(host, "validate", list) : list;
    }
}

} // namespace

const Json *print_filter(Host &host, const Filter &filter) {
    return make(host, is_no_filter(filter) ? json_object({}) : filter_json(host, filter));
}

} // namespace entity_views
