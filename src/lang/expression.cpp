// The expression form of a filter.
//
//   disjunction = conjunction { "or" conjunction }
//   conjunction = term { "and" term }
//   term        = "not" term | "(" disjunction ")" | comparison
//   comparison  = operand [ symbol operand | "is" ["not"] "null" | ["not"] "in" (list | variable) ]
#include "lang/field.h"
#include "lang/filter_builder.h"
#include "lang/json_values.h"
#include "lang/lexer.h"
#include "lang/variable.h"

namespace entity_views::lang {

namespace {

using Kind = Token::Kind;

std::optional<Operator> comparison_operator(Kind kind) {
    auto test = [](Op op, bool negated = false) { return Operator{.name = {}, .op = op, .negated = negated}; };
    switch (kind) {
    case Kind::Equal:
        return test(Op::Eq);
    case Kind::NotEqual:
        return test(Op::Eq, true);
    case Kind::Less:
        return test(Op::Lt);
    case Kind::LessOrEqual:
        return test(Op::Lte);
    case Kind::Greater:
        return test(Op::Gt);
    case Kind::GreaterOrEqual:
        return test(Op::Gte);
    default:
        return std::nullopt;
    }
}

class ExpressionParser {
  public:
    ExpressionParser(FilterBuilder &builder, std::string_view source)
        : builder_(builder), host_(builder.host), source_(source), lexer_(builder.host, source) {}

    const Filter *parse(int depth) {
        if (at(Kind::End))
            return fail(host_, {"filter expression is empty"}, "Write a condition, or use {} for no filter.");
        const Filter *filter = chain(Kind::Or, depth);
        if (filter != nullptr && !at(Kind::End))
            return lexer_.fail_expected(R"("and", "or" or the end of the expression)");
        return filter;
    }

  private:
    [[nodiscard]] bool at(Kind kind) const { return lexer_.token().kind == kind; }

    bool accept(Kind kind) {
        if (!at(kind))
            return false;
        lexer_.advance();
        return true;
    }

    // A disjunction or a conjunction.
    const Filter *chain(Kind joiner, int depth) {
        Vector<const Filter *> parts(host_);
        do {
            const Filter *part = joiner == Kind::Or ? chain(Kind::And, depth) : term(depth);
            if (part == nullptr || (parts.empty() && !at(joiner)))
                return part;
            parts.push(part);
        } while (accept(joiner));
        return builder_.group(joiner == Kind::Or ? Filter::Kind::Or : Filter::Kind::And, parts.span());
    }

    const Filter *term(int depth) {
        if (!builder_.check_depth(depth))
            return nullptr;
        // "not (" is one level, as it is in JSON.
        if (accept(Kind::Not))
            return builder_.negation(term(at(Kind::OpenParen) ? depth : depth + 1));
        if (!accept(Kind::OpenParen))
            return comparison();
        const Filter *inside = chain(Kind::Or, depth + 1);
        if (inside != nullptr && !accept(Kind::CloseParen))
            return lexer_.fail_expected(R"-("and", "or" or ")")-");
        return inside;
    }

    const Filter *comparison() {
        Operand left;
        if (!operand(left, "a condition"))
            return nullptr;
        Token symbol = lexer_.token();
        Operand right;
        Operator op;
        if (std::optional<Operator> found = comparison_operator(symbol.kind)) {
            op = *found;
            lexer_.advance();
            if (!operand(right, "a value, a field or a variable"))
                return nullptr;
        } else if (accept(Kind::Is)) {
            op.op = Op::Null;
            op.negated = accept(Kind::Not);
            if (!accept(Kind::Null))
                return lexer_.fail_expected(op.negated ? R"("null")" : R"("null" or "not null")");
        } else if (at(Kind::In) || at(Kind::Not)) {
            op.op = Op::In;
            op.negated = accept(Kind::Not);
            symbol = lexer_.token();
            if (!accept(Kind::In))
                return lexer_.fail_expected(R"("in")");
            if (!(at(Kind::Variable) ? variable(right) : list(right)))
                return nullptr;
        } else {
            return lone_operand(left);
        }
        const Filter *test = builder_.test(left, op, symbol.text, right);
        return test != nullptr ? test : lexer_.point_at(symbol);
    }

    const Filter *lone_operand(const Operand &operand) {
        bool is_literal = operand.kind == Operand::Kind::Literal;
        bool ends_here = at(Kind::End) || at(Kind::And) || at(Kind::Or) || at(Kind::CloseParen);
        if (!ends_here || (is_literal && operand.literal.kind != Json::Kind::Bool))
            return lexer_.fail_expected("a comparison operator",
                                        "Use ==, !=, <, <=, >, >=, in, not in or is null. Other operators need a "
                                        R"(JSON filter, such as {"name": {"_contains": "x"}}.)");
        if (is_literal)
            return builder_.constant(operand.literal.text == "true");
        return builder_.test(operand, Operator{}, "==", literal_operand(json_bool(true)));
    }

    bool list(Operand &out) {
        if (!at(Kind::OpenParen) && !at(Kind::OpenBracket))
            return lexer_.fail_expected("a list in parentheses or a variable");
        Kind closer = at(Kind::OpenParen) ? Kind::CloseParen : Kind::CloseBracket;
        Vector<Operand> items(host_, std::min(lexer_.count_list_values(), max_list_values));
        lexer_.advance();
        if (!at(closer)) {
            do {
                if (!builder_.check_list_size(items.size() + 1) || !value(items.push({}), "a value or a variable"))
                    return false;
            } while (accept(Kind::Comma));
        }
        if (!accept(closer))
            return lexer_.fail_expected(closer == Kind::CloseParen ? R"-("," or ")")-" : R"("," or "]")");
        out = list_operand(items.span());
        return true;
    }

    bool operand(Operand &out, std::string_view expected) { return at_name() ? field(out) : value(out, expected); }

    [[nodiscard]] bool at_name() const { return at(Kind::Name) || at(Kind::QuotedName); }

    bool value(Operand &out, std::string_view expected) {
        const Token &token = lexer_.token();
        switch (token.kind) {
        case Kind::Variable:
            return variable(out);
        case Kind::String:
            out.literal = json_string(lexer_.value(token));
            if (!check_not_quoted_variable(out.literal.text))
                return false;
            break;
        case Kind::Number:
            out.literal = json_number(lexer_.value(token));
            break;
        case Kind::True:
        case Kind::False:
            out.literal = json_bool(token.kind == Kind::True);
            break;
        case Kind::Null:
            break;
        default:
            return lexer_.fail_expected(expected, at_name() ? "Put a string in single quotes." : "");
        }
        out.kind = Operand::Kind::Literal;
        lexer_.advance();
        return true;
    }

    // `owner != '$currentUser'` would hold for every row.
    bool check_not_quoted_variable(std::string_view text) {
        if (builder_.use != FilterUse::Rule || !looks_like_variable(text))
            return true;
        fail(host_, {quoted(host_, text), " looks like a variable, but quotes make it plain text"},
             R"(Drop the quotes. To compare with this very text, use {"$literal": ...} in a JSON filter.)");
        return lexer_.point_at(lexer_.token());
    }

    bool variable(Operand &out) {
        std::string_view text = lexer_.value(lexer_.token());
        if (VariableMatch match = match_variable(text, out.variable); match != VariableMatch::Found) {
            fail_variable(host_, text, match,
                          "Use $currentUser, $currentTenant, $CURRENT_ROLES, $user.<claim> or $NOW, or put text in "
                          "single quotes.");
            return lexer_.point_at(lexer_.token());
        }
        out.kind = Operand::Kind::Variable;
        lexer_.advance();
        return true;
    }

    bool field(Operand &out) {
        Vector<PathStep> path(host_, 1);
        DatePart part = DatePart::None;
        for (;;) {
            Token name = lexer_.token();
            if (!at_name() || name.text == R"("")")
                return lexer_.fail_expected("a field's name");
            lexer_.advance();
            if (name.kind == Kind::Name && part == DatePart::None && accept(Kind::OpenParen)) {
                part = find_date_part(name.text);
                if (part == DatePart::None)
                    return fail_unknown_function(name);
                continue;
            }
            if (path.size() == max_path_steps)
                return fail_long_path(host_);
            path.push({.name = lexer_.value(name), .source = source_, .offset = lexer_.source_offset(name)});
            if (!accept(Kind::Dot))
                break;
        }
        if (part != DatePart::None && !accept(Kind::CloseParen))
            return lexer_.fail_expected(R"-(")")-");
        out.kind = Operand::Kind::Field;
        out.field = {path.span(), part};
        return true;
    }

    Failure fail_unknown_function(const Token &token) {
        static constexpr std::string_view functions[] = {"year", "month", "day", "hour"};
        std::string_view name = lexer_.value(token);
        fail(host_, {"unknown function ", quoted(host_, name)},
             equals_ignoring_case(name, "now") ? did_you_mean(host_, "$NOW") : suggest(host_, name, functions));
        return lexer_.point_at(token);
    }

    FilterBuilder &builder_;
    Host &host_;
    std::string_view source_;
    Lexer lexer_;
};

} // namespace

const Filter *parse_expression(FilterBuilder &builder, std::string_view source, int depth) {
    if (!check_input_size(builder.host, "filter", source))
        return nullptr;
    return ExpressionParser(builder, source).parse(depth);
}

} // namespace entity_views::lang
