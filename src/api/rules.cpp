// What the management functions need of the compiler when a rule is saved, or its table changes.
#include "api/spelling.h"
#include "catalog/stored.h"
#include "compile/predicate.h"
#include "compile/select.h"
#include "pg/arguments.h"
#include "pg/host.h"

namespace entity_views {
namespace {

// A filter or a sort, compiled for the sake of its errors and of what its names mean.
struct Trial {
    Phrase phrase;
    const char *meaning = nullptr; // as SQL

    Trial(Names &names, Oid relid, RulePart part, const Json &source)
        : phrase{part == RulePart::Sort ? Syntax::Sort : Syntax::Filter, &source} {
        const Table &table = names.catalog.described(relid);
        // A literal is read by its type's input function, which can run a domain's checks: not as the definer.
        meaning = as_role(GetOuterUserId(), 0,
                          [&] { return part == RulePart::Sort ? try_sort(names, table) : try_filter(names, table); });
    }

    const char *try_filter(Names &names, const Table &table) {
        phrase.filter = call_lang(parse_filter, *phrase.source, FilterUse::Rule);
        Sql sql;
        const Scope scope = {&table, sql.new_alias()};
        const char *condition = condition_sql(sql, names, scope, *phrase.filter);
        analyze_condition(names.catalog, sql, scope, condition);
        return condition;
    }

    const char *try_sort(Names &names, const Table &table) {
        phrase.keys = call_lang(parse_sort, *phrase.source).value_or(phrase.keys);
        Sql sql;
        Selection selection(sql, names, {&table, nullptr});
        const char *order = selection.order({.sort = phrase.keys});
        return psprintf("%s ORDER BY %s", selection.from(), order);
    }
};

// The arguments (tbl, part, source, rule_id).
struct StoredPart {
    Oid relid;
    RulePart part;
    const Json &source;
    Names names;

    explicit StoredPart(FunctionCallInfo fcinfo)
        : relid(PG_GETARG_OID(0)), part(part_named(text_argument(fcinfo, 1, "part"))),
          source(json_from(PG_GETARG_JSONB_P(2))),
          names(Names::for_stored_rule(installed_catalog(), part, Reach::All,
                                       read_bindings({installed_catalog().installation}, PG_GETARG_INT64(3)))) {}
};

// The tables stay locked, so a schema change either came first and is seen here, or waits and finds the bindings.
Vec<Binding> bind(Oid relid, RulePart part, const Json &source, Reach reach) {
    List *locked = NIL;
    for (;;) {
        Names names = Names::for_new_rule(installed_catalog(), part, reach);
        const Trial trial(names, relid, part, source);
        const int locked_before = list_length(locked);
        for (const Binding &binding : names.bindings()) {
            const Oid table = binding.target != InvalidOid ? binding.target : binding.scope;
            LockRelationOid(table, AccessShareLock);
            locked = list_append_unique_oid(locked, table);
        }
        if (list_length(locked) == locked_before || !names.catalog.is_stale())
            return names.bindings();
    }
}

// The binding of each step of a sort key; none if one is missing.
Vec<const Binding *> bindings_along(const Vec<Binding> &bindings, Oid scope, const Field &field) {
    Vec<const Binding *> found;
    for (const PathStep &step : field.path) {
        const Binding *binding = bindings.find([&](const Binding &b) {
            return b.part == RulePart::Sort && b.scope == scope && step.name == b.written &&
                   (b.target == InvalidOid) == (&step == &field.path.back());
        });
        if (binding == nullptr)
            return {};
        scope = found.push(binding)->target;
    }
    return found;
}

NullableDatum names_or_null(const Strings &names) {
    return names.empty() ? null_datum : datum_of(array_from(names, NAMEOID));
}

} // namespace
} // namespace entity_views

using namespace entity_views;

EV_FUNCTION(ev_bind_rule) {
    const Vec<Binding> bindings =
        bind(PG_GETARG_OID(0), part_named(text_argument(fcinfo, 1, "part")), limited_json_from(PG_GETARG_JSONB_P(2)),
             reach_named(text_argument(fcinfo, 3, "reach")));
    const ReturnSetInfo *result = materialize_result(fcinfo);
    for (const Binding &binding : bindings) {
        const bool is_hop = binding.target != InvalidOid;
        tuplestore_puttuple(result->setResult, make_row(result->setDesc, {datum_of(ObjectIdGetDatum(binding.scope)),
                                                                          text_or_null(binding.written),
                                                                          names_or_null(binding.scope_columns),
                                                                          {ObjectIdGetDatum(binding.target), !is_hop},
                                                                          names_or_null(binding.target_columns),
                                                                          {BoolGetDatum(binding.to_many), !is_hop}}));
    }
    return 0;
}

EV_FUNCTION(ev_compile_rule) {
    StoredPart rule(fcinfo);
    const Trial trial(rule.names, rule.relid, rule.part, rule.source);
    PG_RETURN_VOID();
}

EV_FUNCTION(ev_respell_rule) {
    StoredPart rule(fcinfo);
    rule.names.respells = true;
    const Trial trial(rule.names, rule.relid, rule.part, rule.source);
    // Wherever this gives up, the bindings go on giving the old names their meaning.
    const Vec<Names::Respelling> &respellings = rule.names.respellings;
    if (respellings.empty() || respellings.any([](const Names::Respelling &r) { return r.name == nullptr; }))
        PG_RETURN_NULL();
    const Json &today = limited(respelled(trial.phrase, respellings));
    // A column hides a relation of its name, so the new text could still mean something else.
    Names anew = Names::for_new_rule(rule.names.catalog, rule.part, Reach::All);
    if (!same(Trial(anew, rule.relid, rule.part, today).meaning, trial.meaning))
        PG_RETURN_NULL();
    return jsonb_from(today);
}

EV_FUNCTION(ev_bound_sort_steps) {
    const StoredPart rule(fcinfo);
    const ReturnSetInfo *result = materialize_result(fcinfo);
    int place = 0;
    for (const SortKey &key : call_lang(parse_sort, rule.source).value_or(std::span<const SortKey>())) {
        place++;
        const Datum written = jsonb_from(call_lang(print_sort, std::span(&key, 1))->items()[0]);
        for (const Binding *binding : bindings_along(rule.names.bindings(), rule.relid, key.field))
            tuplestore_puttuple(
                result->setResult,
                make_row(result->setDesc,
                         {datum_of(Int32GetDatum(place)), datum_of(written), datum_of(ObjectIdGetDatum(binding->scope)),
                          text_or_null(binding->written), datum_of(BoolGetDatum(binding->target != InvalidOid))}));
    }
    return 0;
}

EV_FUNCTION(ev_nearest) {
    Vec<std::string_view> candidates;
    for (const char *candidate : strings_from(PG_GETARG_DATUM(1))) {
        if (candidate != nullptr)
            candidates.push(candidate);
    }
    const std::string_view nearest =
        nearest_name(text_argument(fcinfo, 0, "name"), {candidates.begin(), candidates.end()});
    if (nearest.empty())
        PG_RETURN_NULL();
    return CStringGetTextDatum(c_string(nearest));
}
