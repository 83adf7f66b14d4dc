// The JSON forms of a filter: objects, tagged objects, lists and `validate`.
//
// No key is ever skipped. Each one becomes a condition or an error, so a mistake cannot widen a filter.
#include "lang/filter.h"

#include "lang/field.h"
#include "lang/filter_builder.h"
#include "lang/json_values.h"
#include "lang/variable.h"

namespace entity_views {

namespace lang {

namespace {

using Role = Operator::Role;

// The field or variable that a key names, and that the keys nested under it are about.
struct Subject {
    std::string_view written;
    Operand operand;
};

struct Place {
    int depth = 0;
    const Subject *subject = nullptr;
    bool may_be_empty = false; // {} and [] mean "no filter" here, whatever the use
    bool in_list = false;      // directly in a list that no operator introduces

    [[nodiscard]] Place deeper() const { return {.depth = depth + 1, .subject = subject}; }
    [[nodiscard]] Place without_subject() const { return {.depth = depth}; }
};

// Under a subject, operators test the subject itself and names test its related record. The latter are left
// unwrapped for as long as possible, so that all that are nested together end up in one Related node.
struct Part {
    enum class About : uint8_t {
        Record,  // the related record, or the row itself where there is no subject
        Subject, // complete as it is
        Both,    // complete, with a Related node of its own inside
    };

    Part(const Filter *filter, About about = About::Record) : filter(filter), about(about) {}
    Part(Failure /*failure*/) {}

    const Filter *filter = nullptr;
    About about = About::Record;
};

using About = Part::About;

bool is_tagged(const Json &object) {
    const Json *op = object.find("op");
    return op != nullptr && op->kind == Json::Kind::String &&
           (object.find("field") != nullptr || object.find("filter") != nullptr || object.find("filters") != nullptr);
}

bool holds_json(Host &host, std::string_view text) {
    text = trim(text);
    if (!text.empty() && !is_ascii(text[0])) {
        text = to_utf8(host, text);
        text.remove_prefix(leading_blanks(text));
    }
    return text.starts_with('{') || text.starts_with('[');
}

class JsonFilterParser {
  public:
    explicit JsonFilterParser(FilterBuilder &builder) : builder_(builder), host_(builder.host) {}

    Part any_form(const Json &source, Place place) {
        if (!builder_.check_depth(place.depth))
            return Failure{};
        if (is_container(source) && source.size == 0)
            return empty_filter(source, place);
        switch (source.kind) {
        case Json::Kind::String:
            return text(source.text, place);
        case Json::Kind::Bool:
            return builder_.constant(source.text == "true");
        case Json::Kind::Array:
            // A list only groups, as the keys of an object do, so it is a level of its own only inside another.
            return list(
                Filter::Kind::And, source,
                {.depth = place.in_list ? place.depth + 1 : place.depth, .subject = place.subject, .in_list = true});
        case Json::Kind::Object:
            return is_tagged(source) ? tagged(source, place.without_subject()) : object(source, place);
        default:
            return fail(host_, {"a filter cannot be ", describe(host_, source)},
                        "Write an expression, an object or a list of filters.");
        }
    }

  private:
    Part text(std::string_view source, Place place) {
        if (!holds_json(host_, source))
            return parse_expression(builder_, source, place.depth);
        const Json *json = parse_json(host_, source);
        return json != nullptr ? any_form(*json, place) : Failure{};
    }

    Part empty_filter(const Json &source, Place place) {
        if (builder_.use != FilterUse::Read && !place.may_be_empty)
            return fail(
                host_,
                {"a nested filter cannot be ", source.kind == Json::Kind::Array ? "[]" : "{}", " in ", strict_use()},
                "Give it a condition, or write true if it should match every row.");
        return empty_group(Filter::Kind::And, place);
    }

    Part empty_list(Filter::Kind kind, std::string_view written, Place place) {
        if (builder_.use != FilterUse::Read)
            return fail(host_, {quoted(host_, written), " cannot be an empty list in ", strict_use()},
                        "Give it at least one condition, or remove it.");
        return empty_group(kind, place);
    }

    Part empty_group(Filter::Kind kind, Place place) {
        return {builder_.empty_group(kind), place.subject != nullptr ? About::Subject : About::Record};
    }

    [[nodiscard]] std::string_view strict_use() const {
        return builder_.use == FilterUse::Rule ? "a stored rule" : "a write";
    }

    Part list(Filter::Kind kind, const Json &source, Place place) {
        return combine(kind, source.items(), place, [&](const Json &item) { return any_form(item, place); });
    }

    Part object(const Json &source, Place place) {
        return combine(Filter::Kind::And, source.members(), place,
                       [&](const JsonMember &entry) { return member(entry.key, entry.value, place); });
    }

    template <typename Entry, typename Parse>
    Part combine(Filter::Kind kind, std::span<const Entry> entries, Place place, Parse parse) {
        if (entries.size() == 1)
            return parse(entries[0]);
        Vector<const Filter *> on_record(host_);
        Vector<const Filter *> complete(host_);
        int related_nodes = 0;
        for (const Entry &entry : entries) {
            Part part = parse(entry);
            if (part.filter == nullptr)
                return part;
            (part.about == About::Record ? on_record : complete).push(part.filter);
            related_nodes += part.about == About::Both ? 1 : 0;
        }
        if (complete.empty() || place.subject == nullptr)
            return builder_.group(kind, on_record.span());

        if (!on_record.empty()) {
            const Filter *related =
                relate(*place.subject, Filter::Quantifier::Implicit, builder_.group(kind, on_record.span()));
            if (related == nullptr)
                return Failure{};
            complete.push(related);
            related_nodes++;
        }
        // Two Related nodes could be satisfied by two different child rows.
        if (kind == Filter::Kind::And && related_nodes > 1)
            return fail(host_,
                        {"conditions on ", quoted(host_, place.subject->written),
                         " itself and on its fields are mixed at several levels"},
                        "Move the operators that test the relation itself into a condition of their own.");
        return {builder_.group(kind, complete.span()), related_nodes > 0 ? About::Both : About::Subject};
    }

    Part member(std::string_view key, const Json &value, Place place) {
        const Subject *subject = place.subject;
        const Operator *op = find_operator(key);
        if (op != nullptr &&
            (subject != nullptr || has_operator_prefix(key) || (op->is_logical() && is_container(value)))) {
            if (op->is_logical())
                return logical(*op, key, value, place);
            if (subject == nullptr)
                return fail(host_, {"operator ", quoted(host_, key), " has no field"},
                            concat(host_, {R"(Put it under a field: {"name": {")", key, R"(": ...}}.)"}));
            return {apply(*subject, *op, key, value, place), About::Subject};
        }
        if (key == "validate" && value.kind == Json::Kind::Array)
            return validate(value, place);
        if (subject == nullptr)
            return named(key, value, place.depth);

        if (key == "$literal")
            return fail(host_, {R"("$literal" must be the only key of a value)"},
                        R"(Write {"name": {"_eq": {"$literal": value}}}.)");
        // "_id" is one letter from "_in", but far more likely a column.
        if (key.starts_with('_') && key != "_id" && !nearest_operator(host_, key).empty())
            return fail_unknown_operator(key);
        return named(key, value, place.depth + 1);
    }

    Part logical(const Operator &op, std::string_view written, const Json &value, Place place) {
        if (op.role == Role::Not) {
            Part part = any_form(value, place.deeper());
            return {builder_.negation(part.filter), part.about};
        }
        if (value.kind != Json::Kind::Array)
            return fail(host_,
                        {"operator ", quoted(host_, written), " takes a list of filters, not ", describe(host_, value)},
                        R"(Write the filters as an array, such as [{"a": 1}, {"b": 2}].)");
        Filter::Kind kind = op.role == Role::And ? Filter::Kind::And : Filter::Kind::Or;
        return value.size == 0 ? empty_list(kind, written, place) : list(kind, value, place.deeper());
    }

    // A test or a quantifier.
    const Filter *apply(const Subject &subject, const Operator &op, std::string_view written, const Json &value,
                        Place place) {
        if (op.is_test())
            return parse_json_test(builder_, subject.operand, op, written, value);
        const Filter *child = any_form(value, {.depth = place.depth + 1, .may_be_empty = true}).filter;
        return relate(subject, op.role == Role::Some ? Filter::Quantifier::Some : Filter::Quantifier::None, child);
    }

    const Filter *relate(const Subject &subject, Filter::Quantifier quantifier, const Filter *child) {
        if (subject.operand.kind != Operand::Kind::Field || subject.operand.field.part != DatePart::None)
            return fail(host_, {quoted(host_, subject.written), " is not a relation, so it has no fields"},
                        R"(Put an operator under it, such as "_eq".)");
        return builder_.related(subject.operand, quantifier, child);
    }

    // {"name": value}
    const Filter *named(std::string_view name, const Json &value, int depth) {
        Subject subject;
        if (!builder_.check_depth(depth) || !read_subject(name, subject))
            return nullptr;
        if (value.kind == Json::Kind::Array)
            return fail(host_, {"field ", quoted(host_, name), " has a list but no operator"},
                        R"(Use {"_in": [...]} to match any of the values, or {"_eq": [...]} to match an array.)");
        if (value.kind != Json::Kind::Object || (value.size == 1 && value.find("$literal") != nullptr))
            return parse_json_test(builder_, subject.operand, Operator{}, "eq", value);
        if (value.size == 0)
            return fail(host_, {"field ", quoted(host_, name), " has no condition"},
                        R"(Give it a value or an operator, such as {"_eq": 1}.)");
        Part part = any_form(value, {.depth = depth, .subject = &subject});
        if (part.filter == nullptr || part.about != About::Record)
            return part.filter;
        return relate(subject, Filter::Quantifier::Implicit, part.filter);
    }

    bool read_subject(std::string_view name, Subject &out) {
        out.written = name;
        if (!name.starts_with('$')) {
            out.operand.kind = Operand::Kind::Field;
            return parse_field(host_, name, out.operand.field);
        }
        out.operand.kind = Operand::Kind::Variable;
        VariableMatch match = match_variable(name, out.operand.variable);
        if (match == VariableMatch::Found)
            return true;
        if (match == VariableMatch::Unknown &&
            (!nearest_operator(host_, name).empty() || nearest_variable(host_, name).empty()))
            return fail_unknown_operator(name);
        return fail_variable(host_, name, match, {});
    }

    Failure fail_unknown_operator(std::string_view name) {
        std::string_view nearest = nearest_operator(host_, name);
        return fail(host_, {"unknown operator ", quoted(host_, name)},
                    nearest.empty()
                        ? "The operators are eq, neq, lt, lte, gt, gte, in, between, null, empty, contains, "
                          "starts_with, ends_with, their variants with n or i in front, and, or, not, some "
                          "and none."
                        : did_you_mean(host_, nearest));
    }

    Part validate(const Json &entries, Place place) {
        static constexpr std::string_view keys[] = {"condition"};
        if (entries.size == 0)
            return empty_list(Filter::Kind::And, "validate", place);
        Vector<const Filter *> conditions(host_);
        for (const Json &entry : entries.items()) {
            if (!check_keys(entry, keys, R"(an entry of "validate")"))
                return Failure{};
            const Json *source = entry.find("condition");
            if (source == nullptr)
                return fail(host_, {R"(an entry of "validate" has no "condition")"},
                            R"(Write each entry as {"condition": "status == 'open'"}.)");
            if (conditions.push(any_form(*source, place.without_subject().deeper()).filter) == nullptr)
                return Failure{};
        }
        return builder_.validate(conditions.span());
    }

    const Filter *tagged(const Json &source, Place place) {
        std::string_view written = source.find("op")->text;
        const Operator *op = find_operator(written);
        if (op == nullptr)
            return fail_unknown_operator(written);

        std::string_view operand_key = op->is_test() ? "value" : "filter";
        if (op->role == Role::And || op->role == Role::Or)
            operand_key = "filters";
        else if (op->takes_list() && source.find("value") == nullptr)
            operand_key = "values";
        const std::string_view keys[] = {"op", operand_key, "field"};
        if (!check_keys(source, std::span(keys, op->is_logical() ? 2 : 3), "a tagged filter"))
            return nullptr;

        const Json *operand = source.find(operand_key);
        const Json implied = json_bool(true);
        if ((op->op == Op::Null || op->op == Op::Empty) && (operand == nullptr || operand->kind == Json::Kind::Null))
            operand = &implied;
        if (operand == nullptr)
            return fail(host_, {"operator ", quoted(host_, written), " has no operand"},
                        concat(host_, {"Add the key \"", operand_key, "\"."}));
        if (op->is_logical())
            return logical(*op, written, *operand, place).filter;

        const Json *field = source.find("field");
        if (field == nullptr || field->kind != Json::Kind::String)
            return fail(host_, {"operator ", quoted(host_, written), " has no field"},
                        R"(Give the field's name as a string under "field".)");
        Subject subject;
        return read_subject(field->text, subject) ? apply(subject, *op, written, *operand, place) : nullptr;
    }

    bool check_keys(const Json &source, std::span<const std::string_view> known, std::string_view place) {
        for (const JsonMember &entry : source.members()) {
            if (std::ranges::find(known, entry.key) == known.end())
                return fail_unknown_key(host_, entry.key, place, known);
        }
        return true;
    }

    FilterBuilder &builder_;
    Host &host_;
};

} // namespace

const Filter *parse_whole_filter(FilterBuilder &builder, const Json &source) {
    if (source.kind == Json::Kind::Null)
        return make(builder.host, Filter{});
    return JsonFilterParser(builder).any_form(source, {.may_be_empty = true}).filter;
}

} // namespace lang

const Filter *parse_filter(Host &host, const Json &source, FilterUse use) {
    lang::FilterBuilder builder(host, use);
    return lang::parse_whole_filter(builder, source);
}

} // namespace entity_views
