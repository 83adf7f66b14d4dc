// Merges the parameters of a query string into a query object.
//
// No parameter overwrites another. Those that land on the same key are ANDed in a filter, joined in a list, and
// refused anywhere else. Recursion is bounded by the steps that a key may have.
#include "lang/json_values.h"
#include "lang/operators.h"
#include "lang/query.h"
#include "lang/query_keys.h"
#include "lang/url_parameters.h"
#include "lang/variable.h"

namespace entity_views {

using namespace lang;

namespace {

// What a place in the query object holds, which decides how text is converted and what repeating it means.
enum class Shape : uint8_t {
    Query,
    Deep,
    Aggregates,
    Names,
    Integer,
    Boolean,
    Text,
    Filter,
    FieldFilter, // what is under a field's name
    Values,      // the operand of `in` or `between`
};

Shape shape_of(QueryKey key) {
    switch (key) {
    case QueryKey::Filter:
        return Shape::Filter;
    case QueryKey::Fields:
    case QueryKey::Sort:
    case QueryKey::GroupBy:
    case QueryKey::Meta:
        return Shape::Names;
    case QueryKey::Limit:
    case QueryKey::Offset:
    case QueryKey::Page:
    case QueryKey::ResolveDepth:
        return Shape::Integer;
    case QueryKey::Resolve:
    case QueryKey::Count:
        return Shape::Boolean;
    case QueryKey::Deep:
        return Shape::Deep;
    case QueryKey::Aggregate:
        return Shape::Aggregates;
    default:
        return Shape::Text;
    }
}

bool is_filter(Shape shape) {
    return shape == Shape::Filter || shape == Shape::FieldFilter;
}

Shape shape_in_filter(Shape parent, std::string_view key) {
    const Operator *op = find_operator(key);
    if (op != nullptr && op->is_logical())
        return parent;
    if (op == nullptr || (parent == Shape::Filter && !has_operator_prefix(key)))
        return Shape::FieldFilter;
    return op->is_quantifier() ? Shape::Filter : op->takes_list() ? Shape::Values : Shape::Text;
}

Shape shape_under(Shape parent, std::string_view key) {
    if (is_filter(parent))
        return shape_in_filter(parent, key);
    if (parent == Shape::Query || parent == Shape::Deep) {
        std::optional<QueryKey> known =
            parent == Shape::Query ? find_query_key(query_keys, key) : find_query_key(deep_keys, key);
        return known ? shape_of(*known) : Shape::Deep;
    }
    return parent == Shape::Aggregates ? Shape::Names : Shape::Text;
}

using Parameters = std::span<Parameter>;

// Removes and returns the leading parameters that describe one value.
Parameters take_slot(Parameters &sorted, size_t step) {
    Slot first = sorted[0].slot(step);
    size_t size = 1;
    if (first.kind == Slot::Kind::Index || first.kind == Slot::Kind::Key) {
        while (size < sorted.size() && sorted[size].slot(step).rank() == first.rank())
            size++;
    }
    Parameters taken = sorted.first(size);
    sorted = sorted.subspan(size);
    return taken;
}

class QueryAssembler {
  public:
    explicit QueryAssembler(Host &host) : host_(host) {}

    // The one value that `parameters` describe, whose paths agree before `step`.
    bool single(Parameters parameters, size_t step, Shape shape, Json &out) {
        Vector<Json> values(host_, 1);
        return collect(parameters, step, shape, values) && merge(values.span(), parameters.back(), shape, out);
    }

  private:
    // Each value that they give: any number of texts, then an array, then an object.
    bool collect(Parameters parameters, size_t step, Shape shape, Vector<Json> &values) {
        auto order = [step](const Parameter &parameter) {
            return std::pair(parameter.slot(step).rank(), parameter.position);
        };
        // The parameters of a long list agree at every step.
        if (!std::ranges::is_sorted(parameters, {}, order))
            std::ranges::sort(parameters, {}, order);
        Vector<Json> items(host_, 1);
        while (!parameters.empty()) {
            check_interrupts(host_, slots_read_++);
            Slot::Kind kind = parameters[0].slot(step).kind;
            if (kind == Slot::Kind::Key)
                break;
            Parameters slot = take_slot(parameters, step);
            bool valid = kind == Slot::Kind::Value
                             ? convert(slot[0].value, shape, values.push({}))
                             : single(slot, step + 1, is_filter(shape) ? shape : Shape::Text, items.push({}));
            if (!valid || (shape == Shape::Values && !check_list_size(items.size())))
                return false;
        }
        if (!items.empty())
            values.push(json_array(items.span()));
        return parameters.empty() || object(parameters, step, shape, values.push({}));
    }

    bool object(Parameters parameters, size_t step, Shape shape, Json &out) {
        Vector<JsonMember> members(host_, 1);
        Vector<Json> repeats(host_);
        while (!parameters.empty()) {
            check_interrupts(host_, slots_read_++);
            Parameters slot = take_slot(parameters, step);
            std::string_view key = slot[0].path[step].name;
            Shape inner = shape_under(shape, key);
            if (!is_filter(shape)) {
                if (!single(slot, step + 1, inner, members.push({key, {}}).value))
                    return false;
                continue;
            }
            Vector<Json> values(host_, 1);
            if (!collect(slot, step + 1, inner, values))
                return false;
            members.push({key, values.span()[0]});
            for (const Json &value : values.span().subspan(1))
                repeats.push(json_pair(host_, key, value));
        }
        out = json_object(members.span());
        if (!repeats.empty()) {
            Vector<Json> all(host_, repeats.size() + 1);
            all.push(out);
            all.append(repeats.span());
            out = json_pair(host_, "_and", json_array(all.span()));
        }
        return true;
    }

    bool merge(std::span<const Json> values, const Parameter &culprit, Shape shape, Json &out) {
        if (values.size() == 1) {
            out = values[0];
        } else if (is_filter(shape)) {
            out = json_pair(host_, "_and", json_array(values));
        } else if (shape == Shape::Names) {
            Vector<Json> names(host_, values.size());
            for (const Json &value : values)
                names.append(as_list(value));
            out = json_array(names.span());
        } else {
            return fail(host_, {"parameter ", quoted(host_, culprit.key), " is given more than once"},
                        "Keep one of them.");
        }
        return true;
    }

    // Text that does not fit its shape stays text, for parse_query to refuse.
    bool convert(std::string_view text, Shape shape, Json &out) {
        out = json_string(text);
        switch (shape) {
        case Shape::Integer:
            if (std::optional<int64_t> number = to_integer(trim(text)))
                out = json_number(integer_text(host_, *number));
            return true;
        case Shape::Boolean:
            if (std::optional<bool> value = as_boolean(out))
                out = json_bool(*value);
            return true;
        case Shape::Values:
            return split_values(text, out);
        case Shape::Filter:
        case Shape::Deep:
        case Shape::Aggregates:
        case Shape::Names:
            return !(trim(text).starts_with('{') || trim(text).starts_with('[')) || embed_json(text, out);
        default:
            return true;
        }
    }

    bool embed_json(std::string_view text, Json &out) {
        const Json *json = parse_json(host_, text);
        if (json != nullptr)
            out = *json;
        return json != nullptr;
    }

    bool split_values(std::string_view text, Json &out) {
        Variable variable;
        if (match_variable(text, variable) == VariableMatch::Found &&
            (variable.kind == Variable::Kind::Claim || variable.kind == Variable::Kind::Roles))
            return true;
        size_t count = text.empty() ? 0 : std::ranges::count(text, ',') + 1;
        if (!check_list_size(count))
            return false;
        Vector<Json> values(host_, count);
        while (values.size() < count) {
            std::string_view value = text.substr(0, text.find(','));
            values.push(json_string(value));
            text.remove_prefix(std::min(value.size() + 1, text.size()));
        }
        out = json_array(values.span());
        return true;
    }

    bool check_list_size(size_t size) {
        return size <= max_list_values ||
               fail_limit(host_, "list", max_list_values, "values", "Split it over several requests.");
    }

    Host &host_;
    size_t slots_read_ = 0;
};

} // namespace

const Json *parse_query_string(Host &host, std::string_view text) {
    if (!check_input_size(host, "query string", text))
        return nullptr;
    Vector<Parameter> parameters(host, 8);
    if (!split_parameters(host, text, parameters))
        return nullptr;
    Json *query = make(host, json_object({}));
    return parameters.empty() || QueryAssembler(host).single(parameters.span(), 0, Shape::Query, *query) ? query
                                                                                                         : nullptr;
}

} // namespace entity_views
