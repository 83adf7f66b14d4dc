// `aggregate` and `groupBy`: a row for each group.
#include "compile/select.h"

#include "pg/errors.h"

namespace entity_views {
namespace {

// json_build_object takes at most 100 arguments.
constexpr size_t max_fields_per_aggregate = FUNC_MAX_ARGS / 2;

bool is_star(const Field &field) {
    return field.path.size() == 1 && field.path[0].name == "*";
}

// The schema of a min or max that came with the type, as citext's do; null if it has none.
const char *schema_of_own_aggregate(const char *name, Oid type) {
    const Oid extension = getExtensionOfObject(TypeRelationId, type);
    if (extension == InvalidOid)
        return nullptr;
    const Oid schema = GetSysCacheOid1(TYPEOID, Anum_pg_type_typnamespace, ObjectIdGetDatum(type));
    const Oid function = GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum(name),
                                         PointerGetDatum(buildoidvector(&type, 1)), ObjectIdGetDatum(schema));
    return function != InvalidOid && getExtensionOfObject(ProcedureRelationId, function) == extension
               ? get_namespace_name(schema)
               : nullptr;
}

class Aggregation {
  public:
    explicit Aggregation(Selection &selection) : at_(selection) {}

    void add_group(const Field &field) {
        const char *name = nullptr;
        const Term term = comparable(at_.term(field, &name));
        comparison_operator(at_.sql, term, BTLessStrategyNumber);
        if (contains(groups_, term.sql))
            return;
        groups_.push(term.sql);
        add_output({name, term.sql});
    }

    void add_aggregate(const Aggregate &aggregate) {
        const char *name = c_string(aggregate_name(aggregate.kind));
        if (aggregate.fields.empty())
            return add_output({name, call(aggregate.kind, nullptr)});
        if (aggregate.fields.size() > max_fields_per_aggregate)
            fail(errcode_invalid,
                 psprintf("aggregate \"%s\" has more fields than the limit of %zu", name, max_fields_per_aggregate));
        Strings pairs;
        for (const Field &field : aggregate.fields) {
            const char *key = "*";
            const char *value =
                is_star(field) ? call(aggregate.kind, nullptr) : call(aggregate.kind, make(at_.term(field, &key)));
            const char *pair = psprintf("%s, %s", quote_literal_cstr(key), value);
            if (!contains(pairs, pair))
                pairs.push(pair);
        }
        add_output({name, psprintf("pg_catalog.json_build_object(%s)", join(pairs, ", "))});
    }

    const char *statement(const QuerySpec &query, int64 default_limit) {
        const char *where = where_sql(at_.condition(query));
        Strings order;
        for (const SortKey &key : query.sort)
            order.push(psprintf("%s%s", sorted_by(key.field, query), key.descending ? " DESC" : ""));
        for (const char *group : groups_)
            order.push(psprintf("%s%s", group, query.descending.value_or(false) ? " DESC" : ""));
        const char *grouping =
            groups_.empty() ? "" : psprintf(" GROUP BY %s ORDER BY %s", join(groups_, ", "), join(order, ", "));
        return psprintf("SELECT %s FROM %s%s%s%s", select_list(outputs_), at_.from(), where, grouping,
                        at_.paging(query, default_limit));
    }

  private:
    void add_output(const Output &output) {
        if (outputs_.any([&](const Output &other) { return same(other.name, output.name); }))
            fail(errcode_invalid, psprintf("\"%s\" would be the name of two results", output.name),
                 "Leave out either the group or the aggregate of that name.");
        outputs_.push(output);
    }

    // A null term stands for `*`.
    const char *call(AggregateKind kind, const Term *term) {
        const char *name = c_string(aggregate_name(kind));
        if (kind == AggregateKind::Count)
            return psprintf("pg_catalog.count(%s)", term != nullptr ? term->sql : "*");
        if (term == nullptr)
            fail(errcode_invalid, psprintf("aggregate \"%s\" needs a field", name));
        if (kind == AggregateKind::CountDistinct) {
            comparison_operator(at_.sql, comparable(*term), BTLessStrategyNumber);
            return psprintf("pg_catalog.count(DISTINCT %s)", comparable(*term).sql);
        }
        const bool adds_up = is_number_type(term->type) || term->type == INTERVALOID ||
                             (term->type == MONEYOID && kind != AggregateKind::Avg);
        const bool is_extreme = kind == AggregateKind::Min || kind == AggregateKind::Max;
        if (is_extreme && term->type == BOOLOID)
            return psprintf("pg_catalog.%s(%s)", kind == AggregateKind::Min ? "bool_and" : "bool_or", term->sql);
        if (const char *schema = is_extreme ? schema_of_own_aggregate(name, term->type) : nullptr)
            return psprintf("%s.%s(%s)", quote_identifier(schema), name, term->sql);
        // A uuid's text sorts as the uuid does.
        if (is_extreme && term->type == UUIDOID)
            return psprintf("pg_catalog.%s(%s COLLATE pg_catalog.\"C\")", name, cast_sql(term->sql, TEXTOID));
        if (!adds_up && !(is_extreme && (is_text_type(term->type) || type_is_enum(term->type) ||
                                         TypeCategory(term->type) == TYPCATEGORY_DATETIME)))
            fail(errcode_invalid, psprintf("aggregate \"%s\" does not apply to %s of type %s", name, term->subject,
                                           format_type_be(term->type)));
        return psprintf("pg_catalog.%s(%s)", name, is_text_type(term->type) ? cast_sql(term->sql, TEXTOID) : term->sql);
    }

    // "count", "sum.views", "sum" if it has one field, or one of the groups.
    const char *sorted_by(const Field &field, const QuerySpec &query) {
        for (const Aggregate &aggregate : query.aggregates) {
            if (field.path[0].name != aggregate_name(aggregate.kind))
                continue;
            const bool means_only_field = field.path.size() == 1 && aggregate.fields.size() == 1;
            const Field rest = means_only_field ? aggregate.fields[0] : Field{field.path.subspan(1), field.part};
            return call(aggregate.kind, rest.path.empty() || is_star(rest) ? nullptr : make(at_.term(rest)));
        }
        if (field.path.size() == 1 && field.part == DatePart::None) {
            const Output *named =
                outputs_.find([&](const Output &output) { return field.path[0].name == output.name; });
            if (named != nullptr)
                return named->sql;
        }
        const Term term = comparable(at_.term(field));
        if (!contains(groups_, term.sql))
            fail(errcode_invalid, psprintf("groups cannot be sorted by %s", term.subject),
                 "Sort by a field of \"groupBy\", or by an aggregate, like \"count\" or \"sum.total\".");
        return term.sql;
    }

    Selection &at_;
    Strings groups_;
    Vec<Output> outputs_;
};

} // namespace

const char *aggregate_rows(Selection &selection, const QuerySpec &query, int64 default_limit) {
    if (query.resolve_depth > 0 || !query.deep.empty())
        fail(errcode_invalid, "\"resolve\" and \"deep\" do not apply to groups",
             "Group by a parent's field instead, like \"author_id.name\".");
    // Generic clients send their usual fields along. Groups have their own, but a wrong name is still a mistake.
    if (query.fields) {
        Sql unused;
        Selection trial(unused, selection.names, {selection.scope.table, selection.view});
        record_outputs(trial, query);
    }
    Aggregation aggregation(selection);
    for (const Field &field : query.group_by)
        aggregation.add_group(field);
    for (const Aggregate &aggregate : query.aggregates)
        aggregation.add_aggregate(aggregate);
    return aggregation.statement(query, default_limit);
}

} // namespace entity_views
