#include "test_host.h"

#include <deque>

namespace entity_views {

namespace {

std::string_view keep(std::string text) {
    static std::deque<std::string> kept;
    return kept.emplace_back(std::move(text));
}

std::string_view latin1_to_utf8(std::string_view text) {
    std::string out;
    for (unsigned char c : text) {
        if (c >= 0x80)
            out += static_cast<char>(0xC0 | c >> 6);
        out += static_cast<char>(c >= 0x80 ? 0x80 | (c & 0x3F) : c);
    }
    return keep(out);
}

std::string_view utf8_to_latin1(std::string_view text) {
    std::string out;
    for (size_t i = 0; i < text.size(); i++) {
        auto c = static_cast<unsigned char>(text[i]);
        if (c >= 0x80 && ((c != 0xC2 && c != 0xC3) || i + 1 == text.size())) {
            ADD_FAILURE() << "not convertible to Latin-1: " << text;
            break;
        }
        out += static_cast<char>(c >= 0x80 ? c << 6 | (text[++i] & 0x3F) : c);
    }
    return keep(out);
}

template <typename Items, typename Show> std::string join(const Items &items, const char *separator, Show show_item) {
    std::string out;
    for (const auto &item : items)
        out += (&item == items.data() ? "" : separator) + show_item(item);
    return out;
}

std::string show_field(const Field &field) {
    std::string path = join(field.path, "/", [](const PathStep &step) { return std::string(step.name); });
    return field.part == DatePart::None ? path : path + "@" + std::string(date_part_name(field.part));
}

std::string show_variable(const Variable &variable) {
    static const char *const names[] = {"user", "tenant", "roles", "claim ", "now"};
    std::string out = names[static_cast<int>(variable.kind)] + std::string(variable.claim);
    if (variable.months != 0 || variable.days != 0 || variable.microseconds != 0)
        out += " " + std::to_string(variable.months) + "m " + std::to_string(variable.days) + "d " +
               std::to_string(variable.microseconds) + "us";
    return "<" + out + ">";
}

std::string show_operand(Host &host, const Operand &operand) {
    switch (operand.kind) {
    case Operand::Kind::Field:
        return show_field(operand.field);
    case Operand::Kind::Variable:
        return show_variable(operand.variable);
    case Operand::Kind::List:
        return "[" + join(operand.items(), ",", [&](const Operand &item) { return show_operand(host, item); }) + "]";
    case Operand::Kind::Literal:
        if (operand.literal.kind == Json::Kind::String)
            return "'" + std::string(operand.literal.text) + "'";
        return std::string(print_json(host, operand.literal));
    default:
        return "absent";
    }
}

} // namespace

std::string show(Host &host, const Filter &filter) {
    static const char *const ops[] = {"eq",      "lt",   "lte",   "gt",       "gte",    "in",
                                      "between", "null", "empty", "contains", "starts", "ends"};
    static const char *const quantifiers[] = {"rel", "some", "none"};
    std::string children = join(filter.children, ",", [&](const Filter *child) { return show(host, *child); });
    switch (filter.kind) {
    case Filter::Kind::And:
        return (filter.is_validate ? "validate(" : "and(") + children + ")";
    case Filter::Kind::Or:
        return "or(" + children + ")";
    case Filter::Kind::Not:
        return "not(" + children + ")";
    case Filter::Kind::Constant:
        return filter.negated ? "false" : "true";
    case Filter::Kind::Related:
        return quantifiers[static_cast<int>(filter.quantifier)] + ("(" + show_operand(host, filter.left)) + ":" +
               children + ")";
    default:
        return std::string(filter.negated ? "!" : "") + (filter.ignore_case ? "~" : "") +
               ops[static_cast<int>(filter.op)] + "(" + show_operand(host, filter.left) +
               (filter.right.kind == Operand::Kind::Absent ? "" : "," + show_operand(host, filter.right)) + ")";
    }
}

std::string show(std::span<const SortKey> sort) {
    return join(sort, ",", [](const SortKey &key) { return show_field(key.field) + (key.descending ? " desc" : ""); });
}

std::string show(Host &host, const QuerySpec &query) {
    std::string out;
    auto add = [&](bool present, const std::string &text) { out += present ? (out.empty() ? "" : " ") + text : ""; };
    if (query.filter != nullptr)
        add(true, "filter=" + show(host, *query.filter));
    if (query.fields)
        add(true, "fields=" + join(*query.fields, ",", show_field));
    add(!query.sort.empty(), "sort=" + show(query.sort));
    add(query.descending.has_value(), query.descending.value_or(false) ? "desc" : "asc");
    add(query.limit.has_value(), "limit=" + std::to_string(query.limit.value_or(0)));
    add(query.offset != 0, "offset=" + std::to_string(query.offset));
    add(!query.search.empty(), "search=" + std::string(query.search));
    add(query.resolve_depth != 0, "resolve=" + std::to_string(query.resolve_depth));
    for (const DeepQuery &deep : query.deep)
        add(true, std::string(deep.relation) + "{" + show(host, *deep.query) + "}");
    for (const Aggregate &aggregate : query.aggregates)
        add(true, std::string(aggregate_name(aggregate.kind)) + "(" + join(aggregate.fields, ",", show_field) + ")");
    add(!query.group_by.empty(), "group=" + join(query.group_by, ",", show_field));
    add(query.total_count, "total_count");
    add(query.filter_count, "filter_count");
    add(!query.count, "no_count");
    return out;
}

std::string repeat(const std::string &text, size_t count, const std::string &separator) {
    std::string out;
    for (size_t i = 0; i < count; i++)
        out.append(i == 0 ? "" : separator).append(text);
    return out;
}

std::string nest(const std::string &open, const std::string &inside, const std::string &close, size_t count) {
    return repeat(open, count) + inside + repeat(close, count);
}

LangTest::LangTest() {
    host.state = this;
    host.allocate = [](void *state, size_t bytes) -> void * {
        auto *test = static_cast<LangTest *>(state);
        return test->blocks_.emplace_back(new char[bytes]).get();
    };
}

void LangTest::use_latin1() {
    host.to_utf8 = latin1_to_utf8;
    host.from_utf8 = utf8_to_latin1;
}

std::string_view LangTest::input(const std::string &text) {
    host.error = {};
    char *copy = blocks_.emplace_back(new char[text.size()]).get();
    return {copy, text.copy(copy, text.size())};
}

const Filter *LangTest::parse(const std::string &source, FilterUse use) {
    const Filter *parsed = parse_filter(host, {.kind = Json::Kind::String, .text = input(source)}, use);
    EXPECT_EQ(parsed != nullptr, host.error.message.empty()) << source;
    return parsed;
}

std::string LangTest::json(const std::string &text) {
    const Json *parsed = parse_json(host, input(text));
    return parsed != nullptr ? std::string(print_json(host, *parsed)) : failure();
}

std::string LangTest::filter(const std::string &source, FilterUse use) {
    const Filter *parsed = parse(source, use);
    return parsed != nullptr ? show(host, *parsed) : failure();
}

std::string LangTest::query(const std::string &text, FilterUse use) {
    const Json *source = parse_json(host, input(text));
    const QuerySpec *parsed = source != nullptr ? parse_query(host, *source, use) : nullptr;
    EXPECT_EQ(parsed != nullptr, host.error.message.empty()) << text;
    return parsed != nullptr ? show(host, *parsed) : failure();
}

std::string LangTest::query_string(const std::string &text) {
    const Json *parsed = parse_query_string(host, input(text));
    return parsed != nullptr ? std::string(print_json(host, *parsed)) : failure();
}

void LangTest::expect_filters(Cases cases, FilterUse use) {
    for (const auto &[source, expected] : cases)
        EXPECT_EQ(filter(source, use), expected) << source;
}

} // namespace entity_views
