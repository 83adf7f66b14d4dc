// What each operator takes as its operand in the JSON forms of a filter.
#include "lang/filter_builder.h"
#include "lang/json_values.h"
#include "lang/variable.h"

namespace entity_views::lang {

namespace {

class OperandReader {
  public:
    OperandReader(FilterBuilder &builder, std::string_view written)
        : builder_(builder), host_(builder.host), written_(written) {}

    // A scalar or a variable.
    bool single(const Json &value, Operand &out) {
        if (!any(value, out))
            return false;
        return !is_container(out.literal) || fail_operand("a string, a number or a boolean", out.literal);
    }

    // The same, or a whole array or object.
    bool any(const Json &value, Operand &out) {
        if (value.kind == Json::Kind::String)
            return string(value, out);
        out.kind = Operand::Kind::Literal;
        if (const Json *literal = value.find("$literal")) {
            out.literal = *literal;
            return value.size == 1 ||
                   fail(host_, {R"("$literal" must be the only key of its object)"}, R"(Write {"$literal": value}.)");
        }
        out.literal = value;
        return !is_container(value) || check_no_variables(value, 0);
    }

    bool list(const Json &value, Operand &out) {
        if (!builder_.check_list_size(value.size))
            return false;
        Vector<Operand> items(host_, value.size);
        for (const Json &item : value.items()) {
            check_interrupts(host_, items.size());
            if (!single(item, items.push({})))
                return false;
        }
        out = list_operand(items.span());
        return true;
    }

    bool list_or_variable(const Json &value, Operand &out) {
        if (value.kind == Json::Kind::Array)
            return list(value, out);
        if (value.kind == Json::Kind::String && !string(value, out))
            return false;
        return out.kind == Operand::Kind::Variable ||
               fail_operand("a list or a variable", value, R"(Write the values as an array, such as ["a", "b"].)");
    }

    bool bounds(const Json &value, Operand &out) {
        constexpr std::string_view hint = "Give the lower and the upper bound, such as [1, 10].";
        if (value.kind != Json::Kind::Array)
            return fail_operand("a list of two values", value, hint);
        if (value.size != 2)
            return fail(host_,
                        {"operator ", quoted(host_, written_), " takes exactly two values, not ",
                         integer_text(host_, value.size)},
                        hint);
        return list(value, out);
    }

    Failure fail_operand(std::string_view wanted, const Json &found, std::string_view hint = {}) {
        return fail(host_, {"operator ", quoted(host_, written_), " takes ", wanted, ", not ", describe(host_, found)},
                    hint);
    }

  private:
    bool string(const Json &value, Operand &out) {
        VariableMatch match = match_variable(value.text, out.variable);
        if (match == VariableMatch::Found) {
            out.kind = Operand::Kind::Variable;
            return true;
        }
        if (match != VariableMatch::Unknown || (builder_.use == FilterUse::Rule && looks_like_variable(value.text)))
            return fail_variable(host_, value.text, match, R"(If it is text, write {"$literal": "..."}.)");
        out.kind = Operand::Kind::Literal;
        out.literal = value;
        return true;
    }

    // Nothing is substituted inside an array or object, and a variable must not pass silently for text.
    bool check_no_variables(const Json &value, int depth) {
        if (!builder_.check_depth(depth))
            return false;
        if (value.kind == Json::Kind::String) {
            Operand operand;
            return string(value, operand) &&
                   (operand.kind != Operand::Kind::Variable ||
                    fail(
                        host_,
                        {"variable ", quoted(host_, value.text), " cannot be inside the array or object of operator ",
                         quoted(host_, written_)},
                        R"(Use "in" for a list of choices. If it is text, wrap the whole value in {"$literal": ...}.)"));
        }
        auto check = [&](const Json &inner) { return check_no_variables(inner, depth + 1); };
        return std::ranges::all_of(value.items(), check) &&
               std::ranges::all_of(value.members(), check, &JsonMember::value);
    }

    FilterBuilder &builder_;
    Host &host_;
    std::string_view written_;
};

} // namespace

const Filter *parse_json_test(FilterBuilder &builder, const Operand &left, const Operator &op, std::string_view written,
                              const Json &value) {
    OperandReader reader(builder, written);
    Operand right;
    Operator effective = op;
    bool valid = true;
    switch (op.op) {
    case Op::Null:
    case Op::Empty:
        if (std::optional<bool> holds = as_boolean(value))
            effective.negated = *holds ? op.negated : !op.negated;
        else
            valid = reader.fail_operand("true or false", value);
        break;
    case Op::Eq:
        valid = reader.any(value, right);
        break;
    case Op::In:
        valid = reader.list_or_variable(value, right);
        break;
    case Op::Between:
        valid = reader.bounds(value, right);
        break;
    default:
        valid = reader.single(value, right);
    }
    return valid ? builder.test(left, effective, written, right) : nullptr;
}

} // namespace entity_views::lang
