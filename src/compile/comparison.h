// One test of a filter as SQL, once its fields are resolved: operators, and the types of values.
#pragma once

#include "compile/terms.h"

namespace entity_views {

struct Comparison {
    Sql &sql;
    // Receives the $n of each variable that a test reads.
    Strings &variables;
    bool is_outside_tenant;

    // `left` and `right` are the operands that are fields. The result ignores `test.negated`.
    const char *compile(const Filter &test, const std::optional<Term> &left, const std::optional<Term> &right);

  private:
    Term value(const Operand &operand, Conversion conversion, const char *subject);
    Term leading_value(const Filter &test, const std::optional<Term> &right);
    const char *compare(Term left, Op op, const Operand &right);
    const char *compare_terms(Term left, Op op, Term right);
    const char *in_list(Term left, const Operand &list);
    const char *match(const Filter &test, const Term &left);
};

} // namespace entity_views
