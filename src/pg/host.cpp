#include "pg/host.h"

namespace entity_views {
namespace {

// Deep enough for a filter at its own nesting limit, which takes several JSON levels for each of its own.
constexpr int max_json_depth = 4 * max_nesting;

std::string_view to_utf8(std::string_view text) {
    return pg_server_to_any(c_string(text), static_cast<int>(text.size()), PG_UTF8);
}

std::string_view from_utf8(std::string_view text) {
    const char *converted = nullptr;
    rewording_errors([&] { converted = pg_any_to_server(c_string(text), static_cast<int>(text.size()), PG_UTF8); },
                     [](ErrorData &error) {
                         if (ERRCODE_TO_CATEGORY(error.sqlerrcode) == ERRCODE_DATA_EXCEPTION)
                             error.sqlerrcode = errcode_invalid;
                     });
    return converted;
}

// Turns jsonb into the tree that src/lang reads.
struct JsonbReader {
    size_t digits_left; // 1e131071 is a few bytes of jsonb, so the size of the input does not bound its digits

    Json read(const JsonbValue &value, int depth) {
        switch (value.type) {
        case jbvNull:
            return {};
        case jbvBool:
            return {.kind = Json::Kind::Bool, .text = value.val.boolean ? "true" : "false"};
        case jbvString:
            return json_string({value.val.string.val, static_cast<size_t>(value.val.string.len)});
        case jbvNumeric:
            return number(value.val.numeric);
        default:
            return container(value.val.binary.data, depth);
        }
    }

    Json number(Numeric value) {
        const std::string_view digits = DatumGetCString(DirectFunctionCall1(numeric_out, NumericGetDatum(value)));
        if (digits.size() > digits_left)
            fail(errcode_invalid, "the numbers in this JSON value have more digits than its size limit allows");
        digits_left -= digits.size();
        return {.kind = Json::Kind::Number, .text = digits};
    }

    Json container(JsonbContainer *source, int depth) {
        if (depth > max_json_depth)
            fail(errcode_invalid, psprintf("JSON value is nested past the limit of %d levels", max_nesting));
        check_stack_depth();
        CHECK_FOR_INTERRUPTS();
        const bool is_object = JsonContainerIsObject(source);
        const size_t size = JsonContainerSize(source);
        Json *items = is_object ? nullptr : make_zeroed<Json>(size);
        JsonMember *members = is_object ? make_zeroed<JsonMember>(size) : nullptr;

        JsonbIterator *iterator = JsonbIteratorInit(source);
        JsonbValue value;
        size_t next = 0;
        for (JsonbIteratorToken token; (token = JsonbIteratorNext(&iterator, &value, true)) != WJB_DONE;) {
            if (is_object && token == WJB_KEY)
                members[next].key = {value.val.string.val, static_cast<size_t>(value.val.string.len)};
            else if (is_object && token == WJB_VALUE)
                members[next++].value = read(value, depth + 1);
            else if (!is_object && token == WJB_ELEM)
                items[next++] = read(value, depth + 1);
        }
        if (!is_object && JsonContainerIsScalar(source))
            return items[0];
        return {.kind = is_object ? Json::Kind::Object : Json::Kind::Array,
                .first_item = items,
                .first_member = members,
                .size = size};
    }
};

const Json &read_jsonb(const Jsonb *value, size_t max_digits) {
    return *make(JsonbReader{max_digits}.container(const_cast<JsonbContainer *>(&value->root), 0));
}

// The length of a value's shortest text, escapes aside.
size_t text_size(const Json &value) {
    size_t size = value.kind == Json::Kind::Number ? value.text.size() : value.text.size() + 1;
    for (const Json &item : value.items())
        size += text_size(item) + 1;
    for (const JsonMember &member : value.members())
        size += member.key.size() + text_size(member.value) + 4;
    return size;
}

[[noreturn]] void fail_too_large() {
    fail(errcode_invalid, "filter or query is larger than the limit of 1 MiB", "Split it into several calls.");
}

} // namespace

Host server_host() {
    const bool converts = GetDatabaseEncoding() != PG_UTF8 && GetDatabaseEncoding() != PG_SQL_ASCII;
    return {.allocate = [](void *, size_t bytes) { return palloc(bytes); },
            .check_interrupts = [] { CHECK_FOR_INTERRUPTS(); },
            .to_utf8 = converts ? to_utf8 : nullptr,
            .from_utf8 = converts ? from_utf8 : nullptr};
}

const Json &json_from(const Jsonb *value) {
    return read_jsonb(value, MaxAllocSize);
}

const Json &limited(const Json &value) {
    if (text_size(value) > max_input_bytes + 1)
        fail_too_large();
    return value;
}

const Json &limited_json_from(const Jsonb *value) {
    // A list of one-digit numbers is eight times as large in jsonb as in text, and nothing grows more.
    if (VARSIZE(value) > 8 * max_input_bytes)
        fail_too_large();
    return limited(read_jsonb(value, max_input_bytes));
}

Datum jsonb_from(const Json &value) {
    return DirectFunctionCall1(jsonb_in, CStringGetDatum(c_string(call_lang(print_json, value))));
}

} // namespace entity_views
