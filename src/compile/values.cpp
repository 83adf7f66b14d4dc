#include "compile/values.h"

#include "pg/arguments.h"
#include "pg/host.h"

#include <charconv>

namespace entity_views {
namespace {

using Kind = Json::Kind;

// Steps through a value's text.
struct Scanner {
    std::string_view rest;

    bool take(std::string_view any_of) {
        const bool found = !rest.empty() && any_of.find(rest.front()) != std::string_view::npos;
        rest.remove_prefix(found ? 1 : 0);
        return found;
    }
    size_t digits() {
        const size_t count = std::min(rest.find_first_not_of("0123456789"), rest.size());
        rest.remove_prefix(count);
        return count;
    }
};

bool is_decimal(std::string_view text) {
    Scanner in = {text};
    in.take("+-");
    size_t digits = in.digits();
    if (in.take("."))
        digits += in.digits();
    if (digits > 0 && in.take("eE")) {
        in.take("+-");
        digits = in.digits();
    }
    return digits > 0 && in.rest.empty();
}

struct IsoMoment {
    bool has_time = false;
    bool has_zone = false;
};

// Year first, so that DateStyle has no say; and no names of zones, which are settings too.
std::optional<IsoMoment> scan_moment(std::string_view text) {
    if (text == "infinity" || text == "-infinity")
        return IsoMoment{};
    Scanner in = {text};
    if (in.digits() < 4 || !in.take("-") || in.digits() != 2 || !in.take("-") || in.digits() != 2)
        return {};
    IsoMoment moment = {.has_time = in.take("Tt ")};
    if (moment.has_time) {
        if (in.digits() != 2 || !in.take(":") || in.digits() != 2)
            return {};
        if (in.take(":") && (in.digits() != 2 || (in.take(".") && in.digits() == 0)))
            return {};
        moment.has_zone = in.take("Zz");
        if (!moment.has_zone && in.take("+-")) {
            const size_t digits = in.digits();
            if (digits != 4 && (digits != 2 || (in.take(":") && in.digits() != 2)))
                return {};
            moment.has_zone = true;
        }
    }
    return in.rest.empty() ? moment : std::optional<IsoMoment>();
}

std::optional<Datum> parse_integer(std::string_view text, Oid type) {
    int64 value = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    if (error != std::errc() || end != text.end())
        return {};
    if (type == INT8OID)
        return Int64GetDatum(value);
    if (type == INT4OID && value >= PG_INT32_MIN && value <= PG_INT32_MAX)
        return Int32GetDatum(static_cast<int32>(value));
    if (type == INT2OID && value >= PG_INT16_MIN && value <= PG_INT16_MAX)
        return Int16GetDatum(static_cast<int16>(value));
    return {};
}

bool is_uuid(std::string_view text) {
    if (text.size() != 36)
        return false;
    for (size_t i = 0; i < text.size(); i++) {
        const bool is_dash = i == 8 || i == 13 || i == 18 || i == 23;
        if (is_dash ? text[i] != '-' : isxdigit(static_cast<unsigned char>(text[i])) == 0)
            return false;
    }
    return true;
}

Datum call_input(PGFunction input, std::string_view text) {
    return DirectFunctionCall3(input, CStringGetDatum(c_string(text)), ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
}

Datum type_input(Oid type, std::string_view text) {
    Oid function = InvalidOid;
    Oid parameter = InvalidOid;
    getTypeInputInfo(type, &function, &parameter);
    return OidInputFunctionCall(function, c_string(text), parameter, -1);
}

// For types whose text we do not check ourselves, and whose input may consult the session.
Datum input_with_fixed_settings(Oid type, std::string_view text) {
    const int level = NewGUCNestLevel();
    for (const auto &[name, value] : {std::pair{"timezone", "UTC"},
                                      {"datestyle", "ISO, YMD"},
                                      {"intervalstyle", "postgres"},
                                      {"timezone_abbreviations", "Default"},
                                      {"lc_monetary", "C"},
                                      {"array_nulls", "on"},
                                      {"search_path", "pg_catalog, pg_temp"}})
        set_config_option(name, value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
    const Datum value = type_input(type, text);
    AtEOXact_GUC(true, level);
    return value;
}

Datum like_pattern(std::string_view text, Conversion::Pattern pattern) {
    StringInfoData out;
    initStringInfo(&out);
    if (pattern != Conversion::Pattern::StartsWith)
        appendStringInfoChar(&out, '%');
    for (const char c : text) {
        if (c == '%' || c == '_' || c == '\\')
            appendStringInfoChar(&out, '\\');
        appendStringInfoChar(&out, c);
    }
    if (pattern != Conversion::Pattern::EndsWith)
        appendStringInfoChar(&out, '%');
    return CStringGetTextDatum(out.data);
}

struct Converter {
    const Json &value;
    const Conversion &to;
    const char *subject;

    [[nodiscard]] const char *message() const {
        return psprintf("invalid value %s for %s of type %s", excerpt(call_lang(print_json, value)), subject,
                        format_type_be(to.field_type != InvalidOid ? to.field_type : to.type));
    }

    [[noreturn]] void mismatch(const char *hint) const { fail(errcode_invalid, message(), hint); }

    // Runs one of PostgreSQL's input functions, and puts its complaint in our terms.
    template <typename Input> Datum guarded(Input input, const char *hint = nullptr) const {
        Datum result = 0;
        rewording_errors([&] { result = input(); },
                         [&](ErrorData &error) {
                             if (ERRCODE_TO_CATEGORY(error.sqlerrcode) != ERRCODE_DATA_EXCEPTION &&
                                 error.sqlerrcode != ERRCODE_SYNTAX_ERROR &&
                                 error.sqlerrcode != ERRCODE_PROGRAM_LIMIT_EXCEEDED)
                                 return;
                             error.sqlerrcode = errcode_invalid;
                             error.detail = const_cast<char *>(excerpt(error.message));
                             error.message = const_cast<char *>(message());
                             error.hint = const_cast<char *>(hint);
                         });
        return result;
    }

    [[nodiscard]] Datum boolean() const {
        if (value.text != "true" && value.text != "1" && value.text != "false" && value.text != "0")
            mismatch("Write true or false.");
        return BoolGetDatum(value.text == "true" || value.text == "1");
    }

    [[nodiscard]] Datum integer() const {
        if (const std::optional<Datum> exact = parse_integer(value.text, to.type))
            return *exact;
        if (!is_decimal(value.text))
            mismatch("Write a whole number.");
        const Datum number = guarded([&] { return call_input(numeric_in, value.text); });
        const Datum whole =
            DirectFunctionCall1(to.rounding == Conversion::Rounding::Up ? numeric_ceil : numeric_floor, number);
        if (to.rounding == Conversion::Rounding::Refuse &&
            !DatumGetBool(DirectFunctionCall2(numeric_eq, whole, number))) {
            // A fraction equals no integer, and neither does this value in a narrower column.
            if (to.type == INT8OID && (to.field_type == INT2OID || to.field_type == INT4OID))
                return Int64GetDatum(PG_INT64_MAX);
            mismatch("Write a whole number.");
        }
        const PGFunction cast = to.type == INT8OID ? numeric_int8 : to.type == INT4OID ? numeric_int4 : numeric_int2;
        return guarded([&] { return DirectFunctionCall1(cast, whole); });
    }

    [[nodiscard]] Datum moment() const {
        const std::optional<IsoMoment> iso = scan_moment(value.text);
        if (!iso)
            mismatch(value.text.find('/') != std::string_view::npos
                         ? "Such a date is ambiguous. Write it in ISO 8601, like 2026-03-04."
                         : "Write it in ISO 8601, like 2026-03-04 or 2026-03-04T12:30:00Z.");
        return guarded([&] {
            if (to.type == DATEOID && !iso->has_time)
                return call_input(date_in, value.text);
            // A timestamptz is stored as its timestamp in UTC.
            const Datum utc = call_input(iso->has_zone ? timestamptz_in : timestamp_in, value.text);
            return moment_as(DatumGetTimestamp(utc), to.type, subject);
        });
    }

    [[nodiscard]] Datum label() const {
        const bool exists =
            value.text.size() < NAMEDATALEN &&
            SearchSysCacheExists2(ENUMTYPOIDNAME, ObjectIdGetDatum(to.type), CStringGetDatum(c_string(value.text)));
        if (!exists)
            mismatch(psprintf("SELECT enum_range(NULL::%s) lists the labels.", format_type_be(to.type)));
        return type_input(to.type, value.text);
    }

    [[nodiscard]] Datum list(Conversion element) const {
        Vec<NullableDatum> items;
        for (const Json &item : value.items()) {
            CHECK_FOR_INTERRUPTS();
            items.push(convert(item, element, subject));
        }
        return array_from({items.begin(), items.end()}, element.type);
    }

    // A JSON array, perhaps of arrays, for a column of an array type.
    [[nodiscard]] Datum array(Oid element_type) const {
        const bool is_nested = value.size > 0 && value.items()[0].kind == Kind::Array;
        if (!is_nested || element_type == JSONBOID || element_type == JSONOID)
            return list({.type = element_type});
        ArrayBuildStateArr *rows = initArrayResultArr(to.type, element_type, CurrentMemoryContext, false);
        for (const Json &item : value.items()) {
            const NullableDatum row = convert(item, to, subject);
            guarded([&] {
                return PointerGetDatum(accumArrayResultArr(rows, row.value, row.isnull, to.type, CurrentMemoryContext));
            });
        }
        return makeArrayResultArr(rows, CurrentMemoryContext, false);
    }

    [[nodiscard]] Datum scalar() const {
        if (to.type == BOOLOID)
            return boolean();
        if (value.kind == Kind::Bool)
            mismatch("Only a boolean field takes true or false, or is a condition all by itself.");
        if (to.pattern != Conversion::Pattern::None)
            return like_pattern(value.text, to.pattern);
        if (to.type == TEXTOID || to.type == VARCHAROID || to.type == BPCHAROID)
            return PointerGetDatum(cstring_to_text_with_len(value.text.data(), static_cast<int>(value.text.size())));
        if (is_integer_type(to.type))
            return integer();
        if (is_moment_type(to.type))
            return moment();
        if (type_is_enum(to.type))
            return label();
        // name would cut a long value short, and then match a different one.
        if (to.type == NAMEOID && value.text.size() >= NAMEDATALEN)
            mismatch("It is too long.");
        if (is_number_type(to.type) || to.type == UUIDOID || is_text_type(to.type))
            return guarded([&] { return type_input(to.type, value.text); });
        return guarded([&] { return input_with_fixed_settings(to.type, value.text); });
    }

    [[nodiscard]] Datum run() const {
        if (to.is_list) {
            if (value.kind != Kind::Array)
                mismatch("It must be a list.");
            if (value.size > max_list_values)
                fail(errcode_invalid,
                     psprintf("the list for %s is longer than the limit of %zu values", subject, max_list_values));
            return list({.type = to.type, .field_type = to.field_type});
        }
        if (to.type == JSONBOID)
            return guarded([&] { return jsonb_from(value); });
        if (to.type == JSONOID)
            return CStringGetTextDatum(c_string(call_lang(print_json, value)));
        if (value.kind != Kind::Array && value.kind != Kind::Object)
            return scalar();
        const Oid element_type = get_element_type(to.type);
        if (value.kind == Kind::Object || element_type == InvalidOid)
            mismatch("It must be a single value.");
        return array(element_type);
    }
};

} // namespace

Oid Conversion::result_type() const {
    if (!is_list)
        return type;
    const Oid array = get_array_type(type);
    if (array == InvalidOid)
        fail(errcode_invalid, psprintf("values of type %s cannot be tested against a list", format_type_be(type)));
    return array;
}

NullableDatum convert(const Json &value, const Conversion &conversion, const char *subject) {
    if (value.kind == Kind::Null)
        return null_datum;
    check_stack_depth();
    return datum_of(Converter{value, conversion, subject}.run());
}

std::optional<Datum> convert_if_valid(std::string_view text, Oid type) {
    if (is_integer_type(type))
        return parse_integer(text, type);
    // Thirty characters with no exponent fit every type of number.
    const bool is_valid =
        type == UUIDOID ? is_uuid(text)
                        : is_decimal(text) && text.size() <= 30 && text.find_first_of("eE") == std::string_view::npos;
    return is_valid ? type_input(type, text) : std::optional<Datum>();
}

Oid comparison_type(const Json &literal, Oid column_type) {
    if (is_integer_type(column_type) && is_decimal(literal.text) && !parse_integer(literal.text, column_type))
        return NUMERICOID;
    if (column_type == DATEOID && scan_moment(literal.text).value_or(IsoMoment{}).has_time)
        return TIMESTAMPOID;
    return column_type;
}

Datum moment_as(Timestamp moment, Oid type, const char *subject) {
    if (type == DATEOID)
        return DirectFunctionCall1(timestamp_date, TimestampGetDatum(moment));
    if (type == TIMEOID)
        return DirectFunctionCall1(timestamp_time, TimestampGetDatum(moment));
    if (!is_moment_type(type))
        fail(errcode_invalid, psprintf("%s is neither a date nor a time", subject));
    return TimestampGetDatum(moment);
}

} // namespace entity_views
