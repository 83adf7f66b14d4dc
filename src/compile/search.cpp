// `search`: one test per field, ORed, each in the form that an index on that field alone can serve.
#include "compile/select.h"

#include "pg/arguments.h"
#include "pg/host.h"

namespace entity_views {
namespace {

Vec<const Column *> searched_columns(const Selection &selection) {
    const Table &table = *selection.scope.table;
    const std::optional<Strings> &listed = table.entity->search_fields;
    Vec<const Column *> columns;
    Vec<const Column *> vectors;
    for (const Column &column : table.columns) {
        if (!selection.shows(column))
            continue;
        const Oid type = column.base_type;
        if (listed ? contains(*listed, column.name) : is_text_type(type) || is_number_type(type) || type == UUIDOID)
            columns.push(&column);
        else if (!listed && type == TSVECTOROID)
            vectors.push(&column);
    }
    // A table that keeps a tsvector keeps it to be searched.
    return vectors.empty() ? columns : vectors;
}

class Search {
  public:
    Search(Selection &selection, std::string_view text)
        : sql_(selection.sql), text_(text), language_(selection.scope.table->entity->search_language) {}

    // Null if the text cannot be a value of this field.
    const char *test(const Term &field) {
        if (field.type == TSVECTOROID)
            return matches_words(field.sql);
        if (is_number_type(field.type) || field.type == UUIDOID) {
            const std::optional<Datum> value = convert_if_valid(text_, field.type);
            return value ? psprintf("%s %s %s", field.sql, sql_.op("="), sql_.value(field.type, datum_of(*value)))
                         : nullptr;
        }
        const char *as_text = field.type == TEXTOID ? field.sql : cast_sql(field.sql, TEXTOID);
        if (language_ != nullptr)
            return matches_words(psprintf("pg_catalog.to_tsvector(%s::pg_catalog.regconfig, %s)",
                                          quote_literal_cstr(language_), as_text));
        if (pattern_ == nullptr)
            pattern_ =
                sql_.value(TEXTOID, convert(json_string(text_),
                                            {.type = TEXTOID, .pattern = Conversion::Pattern::Contains}, "search"));
        return psprintf("%s %s %s", pattern_subject_sql(field), sql_.op("~~*"), pattern_);
    }

  private:
    const char *matches_words(const char *vector) {
        if (words_ == nullptr) {
            const Oid language = language_ != nullptr ? get_ts_config_oid(split_qualified_name(language_), false)
                                                      : getTSCurrentConfig(true);
            words_ = sql_.value(
                TSQUERYOID, datum_of(OidFunctionCall2(F_WEBSEARCH_TO_TSQUERY_REGCONFIG_TEXT, ObjectIdGetDatum(language),
                                                      CStringGetTextDatum(c_string(text_)))));
        }
        return psprintf("%s %s %s", vector, sql_.op("@@"), words_);
    }

    Sql &sql_;
    std::string_view text_;
    const char *language_;
    const char *pattern_ = nullptr;
    const char *words_ = nullptr;
};

} // namespace

const char *search_sql(Selection &selection, std::string_view text) {
    constexpr size_t max_search_bytes = 1000;
    if (text.size() > max_search_bytes)
        fail(errcode_invalid, psprintf("\"search\" is longer than the limit of %zu bytes", max_search_bytes));
    Search search(selection, text);
    Strings tests;
    for (const Column *column : searched_columns(selection))
        tests.push(search.test(column_term(selection.scope, *column)));
    const char *condition = any_sql(tests);
    return condition != nullptr ? condition : "false";
}

} // namespace entity_views
