#include "lang/query.h"

#include "lang/field.h"
#include "lang/filter_builder.h"
#include "lang/name_list.h"
#include "lang/query_keys.h"

#include <limits>

namespace entity_views {

using namespace lang;

namespace {

constexpr int64_t default_page_size = 20;
constexpr int64_t max_resolve_depth = 3;
constexpr int64_t unbounded = std::numeric_limits<int64_t>::max();

// In the order of AggregateKind.
constexpr auto aggregate_names =
    std::to_array<std::string_view>({"count", "countDistinct", "sum", "avg", "min", "max"});

// The keys of a query, or of one relation in its `deep`. They are gathered before they are read, because some depend
// on others, and because {"a.b": ...} and {"a": {"b": ...}} describe the same relation.
struct Options {
    Options(Host &host, std::string_view relation) : relation(relation), relations(host) {}

    const JsonMember *&operator[](QueryKey key) { return members[static_cast<size_t>(key)]; }

    std::string_view relation;
    std::array<const JsonMember *, query_keys.size()> members = {};
    Vector<Options *> relations;
};

bool is_wildcard(const Field &field) {
    return field.path.size() == 1 && field.path[0].name == "*" && field.part == DatePart::None;
}

class QueryParser {
  public:
    QueryParser(Host &host, FilterUse use) : host_(host), filters_(host, use) {}

    const QuerySpec *parse(const Json &source) {
        if (source.kind != Json::Kind::Object && source.kind != Json::Kind::Null)
            return fail(host_, {"a query must be an object, not ", describe(host_, source)},
                        R"(Write it as {"filter": ..., "limit": 10}, or as {} for no options.)");
        Options options(host_, {});
        for (const JsonMember &member : source.members()) {
            std::optional<QueryKey> key = find_query_key(query_keys, member.key);
            if (!key)
                return fail_unknown_key(host_, member.key, "the query", query_keys);
            if (member.value.kind != Json::Kind::Null)
                options[*key] = &member;
        }
        if (const JsonMember *deep = options[QueryKey::Deep]; deep != nullptr && !gather_deep(*deep, options, 0))
            return nullptr;
        return read(options);
    }

  private:
    bool gather_deep(const JsonMember &source, Options &options, size_t depth) {
        if (source.value.kind != Json::Kind::Object) {
            std::string_view option = depth > 0 ? nearest_name(source.key, deep_keys) : "";
            return fail(host_, {quoted(host_, source.key), " takes an object, not ", describe(host_, source.value)},
                        option.empty() ? R"(Write "deep" as {"comments": {"_limit": 5}}.)"
                                       : did_you_mean(host_, option));
        }
        for (const JsonMember &member : source.value.members()) {
            bool valid = member.key.starts_with('_') ? gather_option(member, options, depth)
                                                     : gather_relation(member, options, depth);
            if (!valid)
                return false;
        }
        return true;
    }

    bool gather_option(const JsonMember &member, Options &options, size_t depth) {
        if (depth == 0)
            return fail(host_, {"option ", quoted(host_, member.key), R"( in "deep" has no relation)"},
                        R"(Put it under a relation: {"comments": {"_limit": 5}}.)");
        std::optional<QueryKey> key = find_query_key(deep_keys, member.key);
        if (!key)
            return fail_unknown_key(host_, member.key, R"("deep")", deep_keys);
        if (member.value.kind == Json::Kind::Null)
            return true;
        if (options[*key] != nullptr)
            return fail(host_,
                        {"option ", quoted(host_, member.key), " is given twice for relation ",
                         quoted(host_, options.relation)},
                        "Keep one of them.");
        options[*key] = &member;
        return true;
    }

    bool gather_relation(const JsonMember &member, Options &options, size_t depth) {
        if (member.value.kind == Json::Kind::Null)
            return true;
        Field field;
        if (!parse_field(host_, member.key, field))
            return false;
        if (field.part != DatePart::None)
            return fail(host_, {quoted(host_, member.key), R"( in "deep" is not a relation)"}, "Remove the date part.");
        depth += field.path.size();
        if (depth > max_nesting)
            return fail_limit(host_, R"("deep")", max_nesting, "levels of nesting", "Follow fewer relations.");

        Options *current = &options;
        for (const PathStep &step : field.path) {
            check_interrupts(host_, steps_followed_++);
            std::span<Options *> known = current->relations.span();
            if (auto found = std::ranges::find(known, step.name, &Options::relation); found != known.end())
                current = *found;
            else if (relation_count_.add(host_))
                current = current->relations.push(make(host_, Options(host_, step.name)));
            else
                return false;
        }
        return gather_deep(member, *current, depth);
    }

    const QuerySpec *read(Options &options) {
        QuerySpec *query = make(host_, QuerySpec{});
        bool valid = read_filter(options[QueryKey::Filter], *query) && read_fields(options, *query) &&
                     read_sort(options, *query) && read_paging(options, *query) &&
                     read_search(options[QueryKey::Search], *query) && read_resolve(options, *query) &&
                     read_aggregates(options[QueryKey::Aggregate], *query) &&
                     read_meta(options[QueryKey::Meta], *query) && read_boolean(options[QueryKey::Count], query->count);
        if (!valid)
            return nullptr;
        Vector<DeepQuery> deep(host_, options.relations.size());
        for (Options *relation : options.relations.span()) {
            if (deep.push({relation->relation, read(*relation)}).query == nullptr)
                return nullptr;
        }
        query->deep = deep.span();
        return query;
    }

    bool read_filter(const JsonMember *member, QuerySpec &query) {
        if (member == nullptr)
            return true;
        const Filter *filter = parse_whole_filter(filters_, member->value);
        if (filter != nullptr && !is_no_filter(*filter))
            query.filter = filter;
        return filter != nullptr;
    }

    bool read_fields(Options &options, QuerySpec &query) {
        const JsonMember *fields = options[QueryKey::Fields];
        const JsonMember *groups = options[QueryKey::GroupBy];
        return (fields == nullptr ||
                parse_field_list(host_, fields->key, fields->value, field_count_, query.fields.emplace())) &&
               (groups == nullptr || parse_field_list(host_, groups->key, groups->value, group_count_, query.group_by));
    }

    bool read_sort(Options &options, QuerySpec &query) {
        std::optional<bool> descending;
        const JsonMember *order = options[QueryKey::Order];
        if (order != nullptr && !parse_direction(host_, order->value, descending))
            return false;
        const JsonMember *sort = options[QueryKey::Sort];
        if (sort != nullptr &&
            !parse_sort_keys(host_, sort->value, descending.value_or(false), sort_count_, query.sort))
            return false;
        if (query.sort.empty())
            query.descending = descending;
        return true;
    }

    bool read_paging(Options &options, QuerySpec &query) {
        std::optional<int64_t> offset;
        std::optional<int64_t> page;
        if (!read_integer(options[QueryKey::Limit], QuerySpec::all, unbounded,
                          "Use a whole number from 0 up, or -1 for all rows.", query.limit) ||
            !read_integer(options[QueryKey::Offset], 0, unbounded, "Use a whole number from 0 up.", offset) ||
            !read_integer(options[QueryKey::Page], 1, unbounded, "Use a whole number from 1 up.", page))
            return false;
        if (!page) {
            query.offset = offset.value_or(0);
            return true;
        }
        int64_t page_size = query.limit.value_or(default_page_size);
        query.limit = page_size == QuerySpec::all && *page > 1 ? 0 : page_size;
        if (page_size != QuerySpec::all && __builtin_mul_overflow(*page - 1, page_size, &query.offset))
            return fail_value(*options[QueryKey::Page], "Use a lower page or a smaller limit.");
        return true;
    }

    bool read_search(const JsonMember *member, QuerySpec &query) {
        if (member == nullptr)
            return true;
        if (member->value.kind != Json::Kind::String && member->value.kind != Json::Kind::Number)
            return fail_value(*member, "Give the text to search for as a string.");
        query.search = trim(member->value.text);
        return true;
    }

    bool read_resolve(Options &options, QuerySpec &query) {
        std::optional<int64_t> depth;
        if (!read_integer(options[QueryKey::ResolveDepth], 1, max_resolve_depth, "Use 1, 2 or 3.", depth))
            return false;
        bool resolve = depth.has_value();
        if (!read_boolean(options[QueryKey::Resolve], resolve))
            return false;
        query.resolve_depth = resolve ? static_cast<int>(depth.value_or(1)) : 0;
        return true;
    }

    bool read_aggregates(const JsonMember *member, QuerySpec &query) {
        if (member == nullptr)
            return true;
        if (member->value.kind != Json::Kind::Object)
            return fail_value(*member, R"(Write it as {"count": "*", "sum": ["views"]}.)");
        Vector<Aggregate> aggregates(host_);
        for (const JsonMember &entry : member->value.members()) {
            const auto *name = std::ranges::find(aggregate_names, entry.key);
            if (name == aggregate_names.end())
                return fail_unknown_key(host_, entry.key, R"("aggregate")", aggregate_names);
            auto kind = static_cast<AggregateKind>(name - aggregate_names.begin());
            if (entry.value.kind != Json::Kind::Null && !read_aggregate(entry, aggregates.push({.kind = kind})))
                return false;
        }
        query.aggregates = aggregates.span();
        return true;
    }

    bool read_aggregate(const JsonMember &entry, Aggregate &aggregate) {
        if (!parse_field_list(host_, entry.key, entry.value, aggregate_count_, aggregate.fields))
            return false;
        bool is_count = aggregate.kind == AggregateKind::Count;
        if (aggregate.fields.empty())
            return fail(host_, {"aggregate ", quoted(host_, entry.key), " has no field"},
                        is_count ? R"(Name a field, or use "*" to count rows.)" : "Name at least one field.");
        if (!is_count && std::ranges::any_of(aggregate.fields, is_wildcard))
            return fail(host_, {"aggregate ", quoted(host_, entry.key), R"( cannot take "*")"},
                        R"(Name a field. Only "count" takes "*".)");
        if (std::ranges::all_of(aggregate.fields, is_wildcard))
            aggregate.fields = {};
        return true;
    }

    bool read_meta(const JsonMember *member, QuerySpec &query) {
        static constexpr std::string_view known[] = {"total_count", "filter_count", "*"};
        return member == nullptr || for_each_name(host_, member->key, member->value, [&](std::string_view name) {
                   name = trim(name);
                   query.total_count |= name == "total_count" || name == "*";
                   query.filter_count |= name == "filter_count" || name == "*";
                   return std::ranges::find(known, name) != std::end(known) ||
                          fail_unknown_key(host_, name, R"("meta")", known);
               });
    }

    bool read_boolean(const JsonMember *member, bool &out) {
        if (member == nullptr)
            return true;
        std::optional<bool> value = as_boolean(member->value);
        out = value.value_or(out);
        return value.has_value() || fail_value(*member, "Use true or false.");
    }

    bool read_integer(const JsonMember *member, int64_t lowest, int64_t highest, std::string_view hint,
                      std::optional<int64_t> &out) {
        if (member == nullptr)
            return true;
        // Some encoders write every number as "10.0".
        std::string_view digits = trim(member->value.text);
        if (size_t last = digits.find_last_not_of('0'); last != std::string_view::npos && digits[last] == '.')
            digits = digits.substr(0, last);
        out = to_integer(digits);
        return (out && *out >= lowest && *out <= highest) || fail_value(*member, hint);
    }

    Failure fail_value(const JsonMember &member, std::string_view hint) {
        return fail(host_, {quoted(host_, member.key), " cannot be ", describe(host_, member.value)}, hint);
    }

    Host &host_;
    FilterBuilder filters_;
    EntryCounter field_count_{"fields"};
    EntryCounter sort_count_{"sort keys"};
    EntryCounter group_count_{"grouping fields"};
    EntryCounter aggregate_count_{"aggregates"};
    EntryCounter relation_count_{R"(relations in "deep")"};
    size_t steps_followed_ = 0;
};

} // namespace

std::string_view aggregate_name(AggregateKind kind) {
    return aggregate_names[static_cast<size_t>(kind)];
}

const QuerySpec *parse_query(Host &host, const Json &source, FilterUse use) {
    return QueryParser(host, use).parse(source);
}

} // namespace entity_views
