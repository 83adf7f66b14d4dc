// Turns JSON values into datums of a column's type. No setting of the session changes the result.
#pragma once

#include "lang/json.h"
#include "pg/memory.h"

namespace entity_views {

struct Conversion {
    // What to do with a fraction when the type is an integer.
    enum class Rounding : uint8_t { Refuse, Down, Up };
    // Makes text into a LIKE pattern that takes it literally.
    enum class Pattern : uint8_t { None, Contains, StartsWith, EndsWith };

    Oid type = InvalidOid; // not a domain
    bool is_list = false;  // the value is an array of such
    Rounding rounding = Rounding::Refuse;
    Pattern pattern = Pattern::None;
    Oid field_type = InvalidOid; // for messages, where `type` is a wider one

    [[nodiscard]] Oid result_type() const;
};

// Raises 22023, naming `subject` (such as `field "age"`), the value and the type.
NullableDatum convert(const Json &value, const Conversion &conversion, const char *subject);

// Nothing where convert() would fail. Only for numbers and uuid.
std::optional<Datum> convert_if_valid(std::string_view text, Oid type);

// The type to compare a literal as: the column's own where it holds the value exactly, else a wider one.
Oid comparison_type(const Json &literal, Oid column_type);

// A moment, in UTC, as a date, timestamp, timestamptz or time.
Datum moment_as(Timestamp moment, Oid type, const char *subject);

inline bool is_integer_type(Oid type) {
    return type == INT2OID || type == INT4OID || type == INT8OID;
}
inline bool is_number_type(Oid type) {
    return is_integer_type(type) || type == NUMERICOID || type == FLOAT4OID || type == FLOAT8OID;
}
inline bool is_moment_type(Oid type) {
    return type == DATEOID || type == TIMESTAMPOID || type == TIMESTAMPTZOID;
}
inline bool is_text_type(Oid type) {
    return TypeCategory(type) == TYPCATEGORY_STRING;
}

} // namespace entity_views
