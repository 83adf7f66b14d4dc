#include "compile/comparison.h"

#include "pg/host.h"

namespace entity_views {
namespace {

using Kind = Operand::Kind;

StrategyNumber strategy_of(Op op) {
    switch (op) {
    case Op::Lt:
        return BTLessStrategyNumber;
    case Op::Lte:
        return BTLessEqualStrategyNumber;
    case Op::Gt:
        return BTGreaterStrategyNumber;
    case Op::Gte:
        return BTGreaterEqualStrategyNumber;
    default:
        return BTEqualStrategyNumber;
    }
}

// The integer that a fraction can be replaced by without changing the outcome: x > 2.5 is x > 2.
Conversion::Rounding rounding_for(Op op) {
    if (op == Op::Eq)
        return Conversion::Rounding::Refuse;
    return op == Op::Gt || op == Op::Lte ? Conversion::Rounding::Down : Conversion::Rounding::Up;
}

// A variable's value is not known yet, so it gets the widest type that still uses the column's indexes.
Oid variable_type(Oid column_type) {
    return is_integer_type(column_type) ? INT8OID : column_type;
}

// The type that an operand has by itself, when no field gives it one.
Oid natural_type(const Operand &operand) {
    if (operand.kind == Kind::Variable)
        return operand.variable.kind == Variable::Kind::Now ? TIMESTAMPTZOID : InvalidOid;
    for (const Operand &item : operand.items()) {
        if (const Oid type = natural_type(item))
            return type;
    }
    if (operand.kind != Kind::Literal)
        return InvalidOid;
    return operand.literal.kind == Json::Kind::Number ? NUMERICOID
           : operand.literal.kind == Json::Kind::Bool ? BOOLOID
                                                      : InvalidOid;
}

bool has_only_variables(const Operand &operand) {
    return operand.kind == Kind::Variable ||
           (operand.kind == Kind::List && std::ranges::all_of(operand.items(), has_only_variables));
}

bool is_ordering(Op op) {
    return op == Op::Between || strategy_of(op) != BTEqualStrategyNumber;
}

Term in_utc(const Term &term) {
    if (term.type != TIMESTAMPTZOID)
        return term;
    return {psprintf("(%s AT TIME ZONE 'UTC')", term.sql), TIMESTAMPOID, term.subject};
}

} // namespace

Term Comparison::value(const Operand &operand, Conversion conversion, const char *subject) {
    if (operand.kind != Kind::Variable)
        return {sql.value(conversion.type, convert(operand.literal, conversion, subject)), conversion.type, subject};
    const char *text = sql.variable(use_variable(operand.variable, conversion, subject, is_outside_tenant));
    variables.push(text);
    return {text, conversion.type, subject};
}

// A variable or literal on the left takes its type from the right.
Term Comparison::leading_value(const Filter &test, const std::optional<Term> &right) {
    const bool is_variable = test.left.kind == Kind::Variable;
    const char *subject =
        is_variable ? "a comparison" : psprintf("a comparison with %s", excerpt(test.left.literal.text));
    Oid type = natural_type(test.left);
    if (right) {
        subject = right->subject;
        type = is_variable ? variable_type(right->type) : comparison_type(test.left.literal, right->type);
    } else if (test.op == Op::Null && is_variable && test.left.variable.kind == Variable::Kind::Claim) {
        type = JSONBOID;
    } else if (type == InvalidOid && test.op <= Op::Between) {
        type = natural_type(test.right);
        // As text, a level of 9 would be above one of 10.
        if (type == InvalidOid && is_variable && is_ordering(test.op) && has_only_variables(test.right))
            type = NUMERICOID;
    }
    Conversion conversion = {.type = type != InvalidOid ? type : TEXTOID,
                             .field_type = right ? right->type : InvalidOid};
    // With the variable on the left the operator is mirrored: 2.5 < x is x > 2.5.
    if (test.op != Op::Eq && test.op < Op::In)
        conversion.rounding =
            rounding_for(test.op) == Conversion::Rounding::Up ? Conversion::Rounding::Down : Conversion::Rounding::Up;
    Term term = value(test.left, conversion, subject);
    if (!right && is_variable)
        term.subject = excerpt(test.left.variable.text);
    return term;
}

const char *Comparison::compare(Term left, Op op, const Operand &right) {
    left = comparable(left);
    const char *oper = comparison_operator(sql, left, strategy_of(op));
    const Oid type =
        right.kind == Kind::Variable ? variable_type(left.type) : comparison_type(right.literal, left.type);
    return psprintf(
        "%s %s %s", left.sql, oper,
        value(right, {.type = type, .rounding = rounding_for(op), .field_type = left.type}, left.subject).sql);
}

const char *Comparison::compare_terms(Term left, Op op, Term right) {
    const auto has_own_collation = [](const Term &term) {
        return term.collation != InvalidOid && term.collation != DEFAULT_COLLATION_OID;
    };
    if (has_own_collation(left) && has_own_collation(right) && left.collation != right.collation)
        fail(errcode_invalid,
             psprintf("%s cannot be compared with %s, which has another collation", left.subject, right.subject));
    left = comparable(left);
    right = comparable(right);
    if (left.type != right.type) {
        if (is_moment_type(left.type) && is_moment_type(right.type)) {
            // PostgreSQL would compare these in the session's time zone.
            left = in_utc(left);
            right = in_utc(right);
        } else if (is_text_type(left.type) && is_text_type(right.type)) {
            left = as_text(left);
            right = as_text(right);
        } else if (!is_number_type(left.type) || !is_number_type(right.type)) {
            fail(errcode_invalid, psprintf("%s of type %s cannot be compared with %s of type %s", left.subject,
                                           format_type_be(left.type), right.subject, format_type_be(right.type)));
        }
    }
    return psprintf("%s %s %s", left.sql, comparison_operator(sql, left, strategy_of(op)), right.sql);
}

const char *Comparison::in_list(Term left, const Operand &list) {
    left = comparable(left);
    const char *oper = comparison_operator(sql, left, BTEqualStrategyNumber);
    if (list.kind == Kind::Variable)
        return psprintf(
            "%s %s ANY (%s)", left.sql, oper,
            value(list, {.type = variable_type(left.type), .is_list = true, .field_type = left.type}, left.subject)
                .sql);

    Strings alternatives;
    Vec<Json> literals;
    Conversion conversion = {.type = left.type, .is_list = true};
    for (const Operand &item : list.items()) {
        if (item.kind == Kind::Variable) {
            alternatives.push(compare(left, Op::Eq, item));
            continue;
        }
        literals.push(item.literal);
        if (conversion.type == left.type)
            conversion.type = comparison_type(item.literal, left.type);
    }
    if (!literals.empty() || alternatives.empty()) {
        const Json array = {
            .kind = Json::Kind::Array, .first_item = literals.begin(), .size = static_cast<size_t>(literals.size())};
        alternatives.push(psprintf("%s %s ANY (%s)", left.sql, oper,
                                   sql.value(conversion.result_type(), convert(array, conversion, left.subject))));
    }
    return any_sql(alternatives);
}

const char *Comparison::match(const Filter &test, const Term &left) {
    if (!is_text_type(left.type))
        fail(errcode_invalid, psprintf("%s of type %s is not text", left.subject, format_type_be(left.type)),
             "\"contains\", \"starts_with\" and \"ends_with\" apply to text only.");
    const Conversion::Pattern pattern = test.op == Op::Contains     ? Conversion::Pattern::Contains
                                        : test.op == Op::StartsWith ? Conversion::Pattern::StartsWith
                                                                    : Conversion::Pattern::EndsWith;
    return psprintf("%s %s %s", pattern_subject_sql(left), sql.op(test.ignore_case ? "~~*" : "~~"),
                    value(test.right, {.type = TEXTOID, .pattern = pattern}, left.subject).sql);
}

const char *Comparison::compile(const Filter &test, const std::optional<Term> &left, const std::optional<Term> &right) {
    const Term term = left ? *left : leading_value(test, right);
    // An unset variable is unknown, not null and not outside an empty list.
    const auto if_set = [&](const char *condition) {
        return test.left.kind == Kind::Variable ? psprintf("CASE WHEN %s IS NOT NULL THEN %s END", term.sql, condition)
                                                : condition;
    };
    if (right && test.op >= Op::In)
        fail(errcode_invalid, psprintf("%s can be compared only with ==, !=, <, <=, > and >=", right->subject));

    switch (test.op) {
    case Op::Empty:
        if (is_text_type(term.type))
            return if_set(psprintf("(%s IS NULL OR %s %s '')", term.sql, as_text(term).sql, sql.op("=")));
        [[fallthrough]];
    case Op::Null:
        return if_set(psprintf("%s IS NULL", term.sql));
    case Op::In:
        return if_set(in_list(term, test.right));
    case Op::Between: {
        const char *lower = compare(term, Op::Gte, test.right.items()[0]);
        return both_sql(lower, compare(term, Op::Lte, test.right.items()[1]));
    }
    case Op::Contains:
    case Op::StartsWith:
    case Op::EndsWith:
        return match(test, term);
    default:
        return right ? compare_terms(term, test.op, *right) : compare(term, test.op, test.right);
    }
}

} // namespace entity_views
