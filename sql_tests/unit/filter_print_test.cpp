#include "test_host.h"

namespace entity_views {

class FilterPrintTest : public LangTest {
  protected:
    std::string printed(const std::string &source) {
        const Filter *parsed = parse(source);
        return parsed != nullptr ? std::string(print_json(host, *print_filter(host, *parsed))) : failure();
    }

    void expect_round_trip(const std::string &source) {
        const Filter *parsed = parse(source, FilterUse::Rule);
        ASSERT_NE(parsed, nullptr) << source << " " << failure();
        std::string text(print_json(host, *print_filter(host, *parsed)));
        EXPECT_EQ(query(R"({"filter": )" + text + "}", FilterUse::Rule), "filter=" + show(host, *parsed)) << text;
    }
};

TEST_F(FilterPrintTest, PrefersAnExpression) {
    EXPECT_EQ(printed(R"({"a": {"_in": [1, "it's"]}, "_or": [{"b.c": null}, {"_not": {"d": "$NOW"}}]})"),
              R"-("a in (1, 'it''s') and (b.c == null or not (d == $NOW))")-");
    EXPECT_EQ(printed(R"({"validate": [{"condition": {"a": 1}}]})"), R"({"validate":[{"condition":"a == 1"}]})");
    EXPECT_EQ(printed(R"({"a": {"_icontains": "x"}, "b": 1})"), R"([{"a":{"_icontains":"x"}},"b == 1"])");
    EXPECT_EQ(printed("[]"), "{}");
    EXPECT_EQ(printed(R"({"_or": []})"), R"("false")");
    EXPECT_EQ(printed(R"({"_not": {}})"), R"-("not (true)")-");
}

TEST_F(FilterPrintTest, FollowsARename) {
    const Filter *parsed = parse("owner == $currentUser");
    ASSERT_NE(parsed, nullptr);
    parsed->left.field.path[0].name = "Owner Id";
    EXPECT_EQ(print_filter(host, *parsed)->text, R"("Owner Id" == $currentUser)");
}

TEST_F(FilterPrintTest, RoundTrips) {
    for (const char *source : {
             "a or b and not (c or d != null) and (e < -1.5e3 or false)",
             "'admin' in $CURRENT_ROLES or 1 <= year(a.b) or spent > budget or null == null",
             R"-("and"."a.b" == "x""y" and größe not in ('', $NOW(-7 days), null) and a == '$5')-",
             R"({"a": {"_nbetween": [1, "$NOW"], "_nempty": true, "_nistarts_with": "$user.name"}})",
             R"({"a": {"$literal": "$NOW"}, "b": {"_in": [{"$literal": "$currentUser"}, "$currentUser"]}})",
             R"({"a": {"_eq": {"$literal": {"$literal": 1}}}, "b": {"_neq": [1, {"c": null}]}})",
             R"({"a": {"_contains": {"$literal": "$price"}}, "$user.plan": {"_ends_with": "x"}})",
             R"({"a": "$user.x\u00a0y"})",
             R"({"a": {"b": {"c": 1, "d": {"_empty": true}}, "_not": {"e": 2}}})",
             R"({"a": {"_not": {"b": {"_contains": "x"}}}})",
             R"({"a": {"\"in\"": {"_contains": "x"}}, "\"_eq\"": {"_empty": true}, "\"$x\"": {"\"a.b\"": 1}})",
             R"-({"year(a.b)": {"_between": [1, 2]}, "\"year(a)\"": {"_empty": true}})-",
             R"({"a": {"_some": {}, "_none": {"_or": [{"b": {"c": 1}}, "d"]}}})",
             R"({"validate": [{"condition": "a and b"}, {"condition": {"c": {"d": "$user.id"}}}]})",
             R"({"x": 1, "a": {"validate": [{"condition": "b"}]}})",
         })
        expect_round_trip(source);
}

TEST_F(FilterPrintTest, RoundTripsAtTheNestingLimit) {
    expect_round_trip(nest(R"({"a": 1, "_not": )", R"({"b": 1})", "}", max_nesting));
    expect_round_trip(nest(R"({"a": 1, "_or": ["b", )", R"({"c": {"_empty": true}})", "]}", max_nesting));
    expect_round_trip(nest(R"({"validate": [{"condition": )", R"("a")", "}]}", max_nesting));
}

} // namespace entity_views
