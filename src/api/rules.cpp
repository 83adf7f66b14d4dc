// What the management functions need of the compiler when a rule is saved, or its table changes.
#include "catalog/stored.h"
#include "compile/predicate.h"
#include "compile/select.h"
#include "pg/arguments.h"
#include "pg/host.h"

namespace entity_views {
namespace {

// A filter or a sort, compiled for the sake of its errors and of what its names mean.
struct Trial {
    const Filter *filter = nullptr;
    std::span<const SortKey> sort;

    Trial(Names &names, const Table &table, RulePart part, const Jsonb *source) {
        const Json &json = limited_json_from(source);
        // A literal is read by its type's input function, which can run a domain's checks: not as the definer.
        as_role(GetOuterUserId(), 0, [&] {
            if (part == RulePart::Sort)
                try_sort(names, table, json);
            else
                try_filter(names, table, json);
            return true;
        });
    }

    void try_filter(Names &names, const Table &table, const Json &source) {
        filter = call_lang(parse_filter, source, FilterUse::Rule);
        Sql sql;
        const Scope scope = {&table, sql.new_alias()};
        analyze_condition(names.catalog, sql, scope, condition_sql(sql, names, scope, *filter));
    }

    void try_sort(Names &names, const Table &table, const Json &source) {
        sort = call_lang(parse_sort, source).value_or(sort);
        Sql sql;
        Selection(sql, names, {&table, nullptr}).order({.sort = sort});
    }
};

NullableDatum names_or_null(const Strings &names) {
    return names.empty() ? null_datum : datum_of(array_from(names, NAMEOID));
}

} // namespace
} // namespace entity_views

using namespace entity_views;

EV_FUNCTION(ev_bind_rule) {
    Catalog &catalog = installed_catalog();
    const RulePart part = part_named(text_argument(fcinfo, 1, "part"));
    Names names = Names::for_new_rule(catalog, part, reach_named(text_argument(fcinfo, 3, "reach")));
    const Trial trial(names, catalog.described(PG_GETARG_OID(0)), part, PG_GETARG_JSONB_P(2));

    const ReturnSetInfo *result = materialize_result(fcinfo);
    for (const Binding &binding : names.bindings()) {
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

EV_FUNCTION(ev_respell_rule) {
    Catalog &catalog = installed_catalog();
    const RulePart part = part_named(text_argument(fcinfo, 1, "part"));
    Names names =
        Names::for_stored_rule(catalog, part, Reach::All, read_bindings(catalog.installation, PG_GETARG_INT64(3)));
    names.respells = true;
    const Trial trial(names, catalog.described(PG_GETARG_OID(0)), part, PG_GETARG_JSONB_P(2));
    // The bindings go on giving the old names their meaning.
    if (names.respellings.empty() ||
        names.respellings.any([](const Names::Respelling &r) { return r.name == nullptr; }))
        PG_RETURN_NULL();
    for (const Names::Respelling &respelling : names.respellings)
        respelling.step->name = respelling.name;
    return jsonb_from(part == RulePart::Sort ? *call_lang(print_sort, trial.sort)
                                             : *call_lang(print_filter, *trial.filter));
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
