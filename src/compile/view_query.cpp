#include "compile/view_query.h"

#include "compile/select.h"
#include "pg/host.h"

namespace entity_views {
namespace {

const QuerySpec &parse_for_set(const Jsonb *source) {
    const QuerySpec &query = *call_lang(parse_query, limited_json_from(source), FilterUse::Read);
    if (query.total_count || query.filter_count)
        fail(errcode_invalid, "\"meta\" has no place in a set of records",
             "Use count(*), or read_items('view:<slug>', ...).");
    return query;
}

} // namespace

const char *view_records_sql(Sql &sql, Judge &judge, const Source &source, const Jsonb *query) {
    const QuerySpec &spec = parse_for_set(query);
    Names names = Names::for_caller(judge);
    Selection selection(sql, names, source);
    const char *rows = is_aggregate(spec)
                           ? aggregate_rows(selection, spec, QuerySpec::all)
                           : selection.rows(record_outputs(selection, spec), spec, {.always_ordered = false});
    return psprintf("SELECT pg_catalog.to_jsonb(r.*) AS record FROM (%s) r", rows);
}

const char *view_rows_sql(Sql &sql, Judge &judge, const Source &source, const Jsonb *query, Oid row_type) {
    const Table &table = *source.table;
    if (row_type != get_rel_type_id(table.relid))
        fail(errcode_invalid,
             psprintf("view \"%s\" has rows of type %s, not %s", source.view->name,
                      format_type_be(get_rel_type_id(table.relid)), format_type_be(row_type)),
             psprintf("Call view_rows(NULL::%s, '%s').", table.sql_name, source.view->name));
    const QuerySpec &spec = parse_for_set(query);
    const auto refuse = [](const char *what) {
        fail(errcode_invalid, psprintf("view_rows cannot return %s", what),
             "Its rows have the table's own columns. Use view_records for other shapes.");
    };
    if (is_aggregate(spec) || spec.resolve_depth > 0 || !spec.deep.empty())
        refuse("groups or related records");

    Names names = Names::for_caller(judge);
    Selection selection(sql, names, source);
    const Vec<Output> wanted = record_outputs(selection, spec);
    for (const Output &output : wanted) {
        if (table.column(output.name) == nullptr || !same(output.sql, column_sql(selection.scope.alias, output.name)))
            refuse(psprintf("the field \"%s\"", output.name));
    }
    Vec<Output> outputs;
    for (const Column &column : table.columns) {
        while (outputs.size() < column.number - 1)
            outputs.push({"dropped", "NULL::integer"});
        const char *value = column_sql(selection.scope.alias, column.name);
        // A NULL of the column's own type that no domain's constraint gets to see.
        if (!wanted.any([&](const Output &output) { return same(output.name, column.name); }))
            value = psprintf("(NULL::%s).%s", table.sql_name, quote_identifier(column.name));
        outputs.push({column.name, value});
    }
    while (outputs.size() < table.column_slots)
        outputs.push({"dropped", "NULL::integer"});
    return selection.rows(outputs, spec, {.always_ordered = false});
}

} // namespace entity_views
