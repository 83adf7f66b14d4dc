// `search`: one test per field, ORed, each in the form that an index on that field alone can serve. Full text over
// several fields adds a test of all of them together.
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

// Words of which every match of this part of a query has at least one, as a query; null if there are none such.
const char *required_words(TSQuery query, const QueryItem *item) {
    check_stack_depth();
    if (item->type == QI_VAL) {
        StringInfoData word;
        initStringInfo(&word);
        for (const char c : std::string_view(GETOPERAND(query) + item->qoperand.distance, item->qoperand.length)) {
            if (c == '\'' || c == '\\')
                appendStringInfoChar(&word, '\\');
            appendStringInfoChar(&word, c);
        }
        return psprintf("'%s'%s", word.data, item->qoperand.prefix ? ":*" : "");
    }
    if (item->qoperator.oper == OP_NOT)
        return nullptr;
    const char *left = required_words(query, item + item->qoperator.left);
    const char *right = required_words(query, item + 1);
    if (left == nullptr || right == nullptr)
        return item->qoperator.oper == OP_OR ? nullptr : left != nullptr ? left : right;
    if (item->qoperator.oper == OP_OR)
        return psprintf("%s | %s", left, right);
    // Either will do, and a longer word is likely to be the rarer one.
    return strlen(right) > strlen(left) ? right : left;
}

class Search {
  public:
    Search(Selection &selection, std::string_view text)
        : sql_(selection.sql), text_(text), language_(selection.scope.table->entity->search_language) {}

    void add(const Term &field) {
        if (field.type == TSVECTOROID) {
            vectors_.push(field.sql);
        } else if (is_number_type(field.type) || field.type == UUIDOID) {
            if (const std::optional<Datum> value = convert_if_valid(text_, field.type))
                tests_.push(psprintf("%s %s %s", field.sql, sql_.op("="), sql_.value(field.type, datum_of(*value))));
        } else if (language_ != nullptr) {
            vectors_.push(psprintf("pg_catalog.to_tsvector(%s::pg_catalog.regconfig, %s)",
                                   quote_literal_cstr(language_), as_text(field).sql));
        } else {
            if (pattern_ == nullptr)
                pattern_ =
                    sql_.value(TEXTOID, convert(json_string(text_),
                                                {.type = TEXTOID, .pattern = Conversion::Pattern::Contains}, "search"));
            tests_.push(psprintf("%s %s %s", pattern_subject_sql(field), sql_.op("~~*"), pattern_));
        }
    }

    const char *condition() {
        if (vectors_.empty())
            return tests_.empty() ? "false" : any_sql(tests_);
        const Oid language =
            language_ != nullptr ? get_ts_config_oid(split_qualified_name(language_), false) : getTSCurrentConfig(true);
        const Datum words = OidFunctionCall2(F_WEBSEARCH_TO_TSQUERY_REGCONFIG_TEXT, ObjectIdGetDatum(language),
                                             CStringGetTextDatum(c_string(text_)));
        TSQuery query = DatumGetTSQuery(words);
        if (vectors_.size() == 1 || query->size <= 1)
            return any_matches(vectors_, words);

        // The fields are one document. No index has that, so a looser test of each field goes first.
        Strings parts;
        for (const char *vector : vectors_)
            parts.push(psprintf("COALESCE(%s, '')", vector));
        Strings document;
        document.push(psprintf("(%s)", join(parts, psprintf(" %s ", sql_.op("||")))));
        const char *required = required_words(query, GETQUERY(query));
        const char *loose = required != nullptr
                                ? any_matches(vectors_, DirectFunctionCall1(tsqueryin, CStringGetDatum(required)))
                                : nullptr;
        return both_sql(loose, any_matches(document, words));
    }

  private:
    // ORed with the tests of the other fields.
    const char *any_matches(const Strings &vectors, Datum query) {
        Strings tests;
        const char *words = sql_.value(TSQUERYOID, datum_of(query));
        for (const char *vector : vectors)
            tests.push(psprintf("%s %s %s", vector, sql_.op("@@"), words));
        tests.push(any_sql(tests_));
        return any_sql(tests);
    }

    Sql &sql_;
    std::string_view text_;
    const char *language_;
    const char *pattern_ = nullptr;
    Strings tests_;
    Strings vectors_;
};

} // namespace

const char *search_sql(Selection &selection, std::string_view text) {
    constexpr size_t max_search_bytes = 1000;
    if (text.size() > max_search_bytes)
        fail(errcode_invalid, psprintf("\"search\" is longer than the limit of %zu bytes", max_search_bytes));
    Search search(selection, text);
    for (const Column *column : searched_columns(selection))
        search.add(column_term(selection.scope, *column));
    return search.condition();
}

} // namespace entity_views
