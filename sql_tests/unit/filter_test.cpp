#include "test_host.h"

namespace entity_views {

using FilterTest = LangTest;

TEST_F(FilterTest, AllFormsGiveTheSameTree) {
    for (const char *source : {
             "(status == 'open' or status in ('a', 'b')) and age > 3 and not owner == $currentUser",
             R"({"$or": [{"status": "open"}, {"status": {"$in": ["a", "b"]}}], "age": {"$gt": 3},
                 "$not": {"owner": "$currentUser"}})",
             R"({"_and": [{"_or": [{"status": {"_eq": "open"}}, {"status": {"_in": ["a", "b"]}}]},
                          {"age": {"_gt": 3}}, {"_not": {"owner": {"_eq": "$CURRENT_USER"}}}]})",
             R"({"status": {"or": [{"eq": "open"}, {"in": ["a", "b"]}]}, "age": {"gt": 3},
                 "not": {"owner": "$user.id"}})",
             R"({"op": "and", "filters": [
                 {"op": "or", "filters": [{"op": "eq", "field": "status", "value": "open"},
                                          {"op": "in", "field": "status", "values": ["a", "b"]}]},
                 {"op": "gt", "field": "age", "value": 3},
                 {"op": "not", "filter": {"op": "eq", "field": "owner", "value": "$currentUser"}}]})",
             R"([{"_or": ["status = 'open'", "{\"status\": {\"_in\": [\"a\", \"b\"]}}"]},
                 [{"field": "age", "op": "$gt", "value": 3}, {"op": "not", "filter": "owner = $user.id"}]])",
         })
        EXPECT_EQ(filter(source, FilterUse::Rule),
                  "and(or(eq(status,'open'),in(status,['a','b'])),gt(age,3),not(eq(owner,<user>)))")
            << source;
}

TEST_F(FilterTest, EveryOperatorTakesEveryPrefix) {
    std::vector<std::pair<std::string, std::string>> operators = {
        {"eq", "eq"}, {"ne", "!eq"}, {"neq", "!eq"}, {"lt", "lt"}, {"lte", "lte"}, {"gt", "gt"}, {"gte", "gte"}};
    for (const auto &[name, op] : Cases{{"contains", "contains"},
                                        {"starts_with", "starts"},
                                        {"startswith", "starts"},
                                        {"ends_with", "ends"},
                                        {"endswith", "ends"}}) {
        for (const auto &[variant, flags] : Cases{{"", ""}, {"n", "!"}, {"i", "~"}, {"ni", "!~"}})
            operators.emplace_back(variant + name, flags + op);
    }
    for (const auto &[name, op] : operators) {
        for (const char *start : {R"({"a": {")", R"({"a": {"_)", R"({"a": {"$)"})
            EXPECT_EQ(filter(start + name + R"(": "x"}})"), op + "(a,'x')");
    }
}

TEST_F(FilterTest, Operands) {
    expect_filters({
        {R"({"a": null, "b": {"_neq": null}, "c": "null"})", "and(null(a),!null(b),eq(c,'null'))"},
        {R"({"a": {"_null": "true", "_nnull": 1, "_empty": "0", "_nempty": false}})",
         "and(null(a),!null(a),!empty(a),empty(a))"},
        {R"({"a": {"_between": [1, "$NOW"], "_nbetween": ["x", "y"]}})",
         "and(between(a,[1,<now>]),!between(a,['x','y']))"},
        {R"({"a": {"_in": [], "_nin": "$user.ids"}})", "and(in(a,[]),!in(a,<claim ids>))"},
        {R"({"a": {"_in": [null, {"$literal": "$NOW"}]}})", "in(a,[null,'$NOW'])"},
        {R"({"a": {"_eq": [1, "x"], "_neq": {"k": 1}}})", R"(and(eq(a,[1,"x"]),!eq(a,{"k":1})))"},
        {R"({"a": {"$literal": "$NOW"}, "b": {"_eq": {"$literal": ["$NOW"]}}})", R"(and(eq(a,'$NOW'),eq(b,["$NOW"])))"},
    });
}

TEST_F(FilterTest, WrongOperandsAreErrors) {
    expect_filters({
        {R"({"id": {}})", R"(error: field "id" has no condition)"},
        {R"({"id": [1]})", R"(error: field "id" has a list but no operator)"},
        {R"({"a": {"_lt": null}})", R"(error: operator "_lt" cannot compare with null)"},
        {R"({"a": {"_contains": null}})", R"(error: operator "_contains" cannot compare with null)"},
        {R"({"a": {"_between": [1, null]}})", R"(error: operator "_between" cannot compare with null)"},
        {R"({"a": {"_between": [1]}})", R"(error: operator "_between" takes exactly two values, not 1)"},
        {R"({"a": {"_between": "1,2"}})", R"(error: operator "_between" takes a list of two values, not "1,2")"},
        {R"({"a": {"_in": "x,y"}})", R"(error: operator "_in" takes a list or a variable, not "x,y")"},
        {R"({"a": {"_nin": null}})", R"(error: operator "_nin" takes a list or a variable, not null)"},
        {R"({"a": {"_in": [[1]]}})", R"(error: operator "_in" takes a string, a number or a boolean, not an array)"},
        {R"({"a": {"_gt": {}}})", R"(error: operator "_gt" takes a string, a number or a boolean, not an object)"},
        {R"({"a": {"_null": "yes"}})", R"(error: operator "_null" takes true or false, not "yes")"},
        {R"({"a": {"_null": null}})", R"(error: operator "_null" takes true or false, not null)"},
        {R"({"a": {"_eq": {"$literal": 1, "b": 2}}})", R"(error: "$literal" must be the only key of its object)"},
        {R"({"a": {"_neq": ["$currentUser"]}})",
         R"(error: variable "$currentUser" cannot be inside the array or object of operator "_neq")"},
        {R"({"_or": {"a": 1}})", R"(error: operator "_or" takes a list of filters, not an object)"},
        {R"({"_not": null})", "error: a filter cannot be null"},
        {R"({"a": {"_some": null}})", "error: a filter cannot be null"},
        {"[5]", "error: a filter cannot be 5"},
        {R"([""])", "error: filter expression is empty"},
    });
}

TEST_F(FilterTest, NamesInKeys) {
    expect_filters({
        {R"({"a.b c.d": 1})", "eq(a/b c/d,1)"},
        {R"({"\"a.\"\"b\".c": 1, "\"_eq\"": 2, "\"$x\"": 3})", R"(and(eq(a."b/c,1),eq(_eq,2),eq($x,3)))"},
        {R"-({"year(a)": 1, "month(r.a)": 2, "r.hour(a)": 3})-", "and(eq(a@year,1),eq(r/a@month,2),eq(r/a@hour,3))"},
        {R"-({"price(usd)": 1, "\"year(a)\"": 2})-", "and(eq(price(usd),1),eq(year(a),2))"},
        {R"({"in": 1, "or": "x", "empty": {"eq": true}, "op": "eq", "validate": 2, "_eqq": 3})",
         "and(eq(in,1),eq(or,'x'),eq(empty,true),eq(op,'eq'),eq(validate,2),eq(_eqq,3))"},
        {R"({"r": {"_id": 1, "_version": 2}})", "rel(r:and(eq(_id,1),eq(_version,2)))"},
        {R"({"$user.plan": {"_eq": "pro"}})", "eq(<claim plan>,'pro')"},
        {R"({"": 1})", R"(error: field "" has an empty name)"},
        {R"({"a..b": 1})", R"(error: field "a..b" has an empty name)"},
        {R"-({"year()": 1})-", R"-(error: field "year()" has an empty name)-"},
        {R"({"\"a": 1})", R"(error: field ""a" has a misplaced double quote)"},
        {R"({"_eq": 1})", R"(error: operator "_eq" has no field)"},
    });
}

TEST_F(FilterTest, MisspellingsGetASuggestion) {
    for (const auto &[source, nearest] : Cases{
             {R"({"a": {"_contians": "x"}})", "_contains"},
             {R"({"a": {"$gtee": 1}})", "$gte"},
             {R"({"$orr": []})", "$or"},
             {R"({"$currentUsr": 1})", "$currentUser"},
             {R"({"op": "betwen", "field": "a", "values": [1, 2]})", "between"},
             {R"({"op": "eq", "field": "a", "vlaue": 1})", "value"},
             {R"({"validate": [{"conditon": "a"}]})", "condition"},
         }) {
        EXPECT_TRUE(filter(source).starts_with("error: unknown ")) << source;
        EXPECT_EQ(host.error.hint, "Did you mean \"" + nearest + "\"?");
    }
    EXPECT_EQ(filter(R"({"a": {"$regex": "x"}})"), R"(error: unknown operator "$regex")");
}

TEST_F(FilterTest, ConditionsNestedTogetherShareOneRelatedRow) {
    expect_filters({
        {R"({"a": {"b": {"c": 1, "d": {"_gt": 2}}}})", "rel(a:rel(b:and(eq(c,1),gt(d,2))))"},
        {R"({"a": {"b": 1, "_or": [{"c": 1}, "d == 2"], "_not": {"e": 3}}})",
         "rel(a:and(eq(b,1),or(eq(c,1),eq(d,2)),not(eq(e,3))))"},
        {R"({"a": {"op": "eq", "field": "b", "value": 1}})", "rel(a:eq(b,1))"},
        {R"({"a": {"b": 1, "_nnull": true, "c": 2}})", "and(!null(a),rel(a:and(eq(b,1),eq(c,2))))"},
        {R"([{"a": {"b": 1}}, {"a": {"c": 2}}])", "and(rel(a:eq(b,1)),rel(a:eq(c,2)))"},
        {R"({"a": {"b": 1, "_or": [{"_null": true}, {"c": 2}]}})",
         R"(error: conditions on "a" itself and on its fields are mixed at several levels)"},
    });
}

TEST_F(FilterTest, OperatorsUnderAFieldTestThatField) {
    expect_filters({
        {R"({"age": {"_or": [{"_lt": 1}, {"_gt": 5}]}})", "or(lt(age,1),gt(age,5))"},
        {R"({"age": {"$not": {"$gt": 1, "$lt": 5}}})", "not(and(gt(age,1),lt(age,5)))"},
        {R"({"a": {"_or": [{"_null": true}, {"b": 2}]}})", "or(null(a),rel(a:eq(b,2)))"},
        {R"-({"year(a)": {"b": 1}})-", R"-(error: "year(a)" is not a relation, so it has no fields)-"},
        {R"({"$user.org": {"_some": {}}})", R"(error: "$user.org" is not a relation, so it has no fields)"},
    });
}

TEST_F(FilterTest, Quantifiers) {
    expect_filters(
        {
            {R"({"a": {"_some": {}}})", "some(a:and())"},
            {R"({"a.b": {"none": "c > 1"}})", "none(a/b:gt(c,1))"},
            {R"({"a": {"$some": {"in": 1}, "_not": {"_none": {"c": 2}}}})",
             "and(some(a:eq(in,1)),not(none(a:eq(c,2))))"},
            {R"({"op": "some", "field": "a", "filter": {"b": 1}})", "some(a:eq(b,1))"},
        },
        FilterUse::Rule);
}

TEST_F(FilterTest, Tagged) {
    expect_filters({
        {R"({"op": "null", "field": "a"})", "null(a)"},
        {R"({"op": "nempty", "field": "a", "value": false})", "empty(a)"},
        {R"({"op": "eq", "field": "a", "value": null})", "null(a)"},
        {R"({"op": "between", "field": "a.b", "value": [1, 2]})", "between(a/b,[1,2])"},
        {R"({"op": "eq", "field": "a"})", R"(error: operator "eq" has no operand)"},
        {R"({"op": "some", "field": "a"})", R"(error: operator "some" has no operand)"},
        {R"({"op": "eq", "field": 1, "value": 1})", R"(error: operator "eq" has no field)"},
        {R"({"op": "in", "field": "a", "value": [], "values": []})",
         R"(error: unknown key "values" in a tagged filter)"},
        {R"({"op": "and", "field": "a", "filters": ["b"]})", R"(error: unknown key "field" in a tagged filter)"},
    });
}

TEST_F(FilterTest, ValidateKeepsOneChildForEachEntry) {
    expect_filters({
        {R"({"validate": [{"condition": "a == 1"}]})", "validate(eq(a,1))"},
        {R"({"validate": [{"condition": "a == 1 and b == 2"}, {"condition": {"c": 3}}]})",
         "validate(and(eq(a,1),eq(b,2)),eq(c,3))"},
        {R"({"validate": [{"condition": "a == 1"}], "b": 2})", "and(validate(eq(a,1)),eq(b,2))"},
        {R"({"validate": ["a == 1"]})", R"(error: an entry of "validate" has no "condition")"},
        {R"({"validate": [{"condition": null}]})", "error: a filter cannot be null"},
    });
}

TEST_F(FilterTest, AWholeEmptyFilterIsNoFilter) {
    for (FilterUse use : {FilterUse::Read, FilterUse::Write, FilterUse::Rule}) {
        expect_filters({{"{}", "and()"}, {" []", "and()"}}, use);
        EXPECT_TRUE(is_no_filter(*parse_filter(host, Json{}, use)));
    }
}

TEST_F(FilterTest, EmptyGroupsAreForReadsOnly) {
    for (const auto &[source, expected] : Cases{
             {R"({"_and": []})", "and()"},
             {R"({"_or": []})", "or()"},
             {R"({"validate": []})", "and()"},
             {R"({"op": "or", "filters": []})", "or()"},
             {R"({"_not": {}})", "not(and())"},
             {R"({"_or": [{}, "a == 1"]})", "or(and(),eq(a,1))"},
             {R"({"_or": ["{}", "a == 1"]})", "or(and(),eq(a,1))"},
             {R"({"a": {"_or": []}, "b": 1})", "and(or(),eq(b,1))"},
             {R"({"a": {"_some": {"_and": []}}})", "some(a:and())"},
             {"[[]]", "and()"},
         }) {
        EXPECT_EQ(filter(source), expected);
        EXPECT_TRUE(filter(source, FilterUse::Write).ends_with(" in a write")) << source;
        EXPECT_TRUE(filter(source, FilterUse::Rule).ends_with(" in a stored rule")) << source;
    }
}

TEST_F(FilterTest, AMistypedVariableIsTextExceptInARule) {
    EXPECT_EQ(filter(R"({"a": "$currentUsr"})", FilterUse::Write), "eq(a,'$currentUsr')");
    EXPECT_EQ(filter(R"({"a": "$NOW is late"})"), "eq(a,'$NOW is late')");
    EXPECT_EQ(filter(R"-({"a": "$NOW(soon)"})-"), R"-(error: invalid time shift in "$NOW(soon)")-");
    expect_filters(
        {
            {R"({"a": "$5 off", "b": "$"})", "and(eq(a,'$5 off'),eq(b,'$'))"},
            {R"({"a": {"$literal": "$currentUsr"}})", "eq(a,'$currentUsr')"},
            {R"({"a": {"_nin": ["$price"]}})", R"(error: unknown variable "$price")"},
            {R"({"a": "$currentUsr"})", R"(error: unknown variable "$currentUsr")"},
        },
        FilterUse::Rule);
    EXPECT_EQ(host.error.hint, R"(Did you mean "$currentUser"?)");
}

} // namespace entity_views
