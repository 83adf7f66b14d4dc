// The one tree that every form of filter parses to. It knows no tables: names are resolved in src/compile.
#pragma once

#include "lang/json.h"

namespace entity_views {

enum class DatePart : uint8_t { None, Year, Month, Day, Hour };

// "year", "month", "day" or "hour".
std::string_view date_part_name(DatePart part);

struct PathStep {
    std::string_view name;
    std::string_view source = {}; // the expression that it was written in, if any, for a caret line
    size_t offset = 0;            // of the name in `source`
};

// A column, or relations and then a column. The steps are mutable so that a stored rule can follow a rename.
struct Field {
    std::span<PathStep> path = {};
    DatePart part = DatePart::None;
};

struct Variable {
    enum class Kind : uint8_t { User, Tenant, Roles, Claim, Now };
    Kind kind = Kind::User;
    std::string_view text = {};  // as written, for messages
    std::string_view claim = {}; // the keys after "$user.", joined by dots
    int32_t months = 0;          // the shift of $NOW
    int32_t days = 0;
    int64_t microseconds = 0;
};

struct Operand {
    enum class Kind : uint8_t { Absent, Field, Variable, Literal, List };
    Kind kind = Kind::Absent;
    Field field = {};
    Variable variable = {};
    Json literal = {};              // an array or object only as the operand of Eq, for array and JSON columns
    const Operand *first = nullptr; // a list holds scalar literals (null too) and variables
    size_t size = 0;

    [[nodiscard]] std::span<const Operand> items() const { return {first, size}; }
};

// `ne`, `nin`, `nicontains` and the like are these with Filter::negated and Filter::ignore_case.
enum class Op : uint8_t { Eq, Lt, Lte, Gt, Gte, In, Between, Null, Empty, Contains, StartsWith, EndsWith };

struct Filter {
    enum class Kind : uint8_t {
        And,      // of `children`; true when there are none
        Or,       // false when there are none
        Not,      // of its one child
        Test,     // left op right
        Related,  // its one child holds across the relation `left.field`
        Constant, // `true` or `false` alone; false when `negated`
    };
    // Related: Implicit serves either direction; Some and None need a to-many relation.
    enum class Quantifier : uint8_t { Implicit, Some, None };

    Kind kind = Kind::And;
    std::span<const Filter *const> children = {};
    bool is_validate = false; // an And whose children are the entries of a `validate` list, one each

    // A comparison with a literal null arrives as Null, and a boolean operand alone as Eq true.
    // Null and Empty have no `right`; In has a List or a Variable; Between has a List of two.
    Op op = Op::Eq;
    bool negated = false;
    bool ignore_case = false;
    Operand left = {};
    Operand right = {};
    Quantifier quantifier = Quantifier::Implicit;
};

enum class FilterUse : uint8_t {
    Read,  // an empty `and` or `or` is allowed
    Write, // it is an error
    Rule,  // it is an error, and so is a string that looks like a mistyped variable
};

// Any form. A JSON string holds an expression or, if it starts with `{` or `[`, JSON.
// "No filter" (null, {} or []) comes back as an And with no children.
const Filter *parse_filter(Host &host, const Json &source, FilterUse use);

inline bool is_no_filter(const Filter &filter) {
    return filter.kind == Filter::Kind::And && filter.children.empty();
}

// A source that parses to the same meaning: an expression where one can say it, and `validate` stays `validate`.
const Json *print_filter(Host &host, const Filter &filter);

} // namespace entity_views
