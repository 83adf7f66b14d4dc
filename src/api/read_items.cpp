// The functions that answer a query with an HTTP body.
#include "api/reading.h"
#include "pg/arguments.h"
#include "pg/host.h"

namespace entity_views {
namespace {

const char *list_entities(Reading &reading) {
    const QuerySpec &query = reading.query;
    if (is_aggregate(query))
        fail(errcode_invalid, "query_entities returns records, not groups",
             "Use read_items for \"aggregate\" and \"groupBy\".");
    Selection selection = reading.select();
    const char *fields = select_list(record_outputs(selection, query));
    Vec<Output> outputs;
    outputs.push({"id", psprintf("pg_catalog.to_json(%s) %s '{}'", selection.key(), reading.sql.op("#>>"))});
    outputs.push({"schema", reading.sql.value(TEXTOID, text_or_null(reading.source.table->entity->slug))});
    outputs.push({"fields", psprintf("(SELECT pg_catalog.to_json(r.*) FROM (SELECT %s) r)", fields)});
    // One row past the bound shows that the answer would be too large; it is never cut short in silence.
    const char *rows =
        selection.rows(outputs, query, {.default_limit = max_limit >= 0 ? int64{max_limit} + 1 : QuerySpec::all});

    const bool is_paged = query.offset != 0 || query.limit.value_or(QuerySpec::all) != QuerySpec::all;
    const char *total = query.count && is_paged ? reading.filter_count() : "pg_catalog.count(*)";
    const Vec<NullableDatum> row =
        reading.run(psprintf("SELECT COALESCE(pg_catalog.json_agg(r.*), '[]'), pg_catalog.count(*), %s%s FROM (%s) r",
                             total, reading.meta_columns(), rows));
    const int64 count = DatumGetInt64(row[1].value);
    if (max_limit >= 0 && count > max_limit)
        fail(errcode_invalid,
             psprintf("the query matches more than the limit of %d rows a page (entity_views.max_limit)", max_limit),
             "Give it a \"limit\".");
    return psprintf("{\"entities\": %s, \"count\": " INT64_FORMAT "%s%s}", TextDatumGetCString(row[0].value), count,
                    query.count ? psprintf(", \"total_count\": " INT64_FORMAT, DatumGetInt64(row[2].value)) : "",
                    reading.meta_json(row));
}

} // namespace
} // namespace entity_views

using namespace entity_views;

EV_FUNCTION(ev_read_items) {
    Judge judge = judge_for_call(fcinfo);
    const Source source = judge.open_source(text_argument(fcinfo, 0, "source"));
    return CStringGetTextDatum(Reading(judge, source, query_argument(fcinfo, 1)).items());
}

EV_FUNCTION(ev_read_item) {
    Judge judge = judge_for_call(fcinfo);
    const Source source = judge.open_source(text_argument(fcinfo, 0, "source"));
    const Datum record =
        Reading(judge, source, query_argument(fcinfo, 2)).record(text_argument(fcinfo, 1, "id"), "to_json");
    return CStringGetTextDatum(psprintf("{\"data\": %s}", TextDatumGetCString(record)));
}

EV_FUNCTION(ev_query_entities) {
    Judge judge = judge_for_call(fcinfo);
    const Source source = judge.open_source(text_argument(fcinfo, 0, "source"));
    Reading reading(judge, source, query_argument(fcinfo, 1));
    return CStringGetTextDatum(list_entities(reading));
}

EV_FUNCTION(ev_query_string) {
    const Json &query = *call_lang(parse_query_string, std::string_view(text_argument(fcinfo, 0, "query")));
    return jsonb_from(query);
}
