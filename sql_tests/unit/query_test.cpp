#include "test_host.h"

namespace entity_views {

class QueryTest : public LangTest {
  protected:
    void expect_queries(Cases cases) {
        for (const auto &[source, expected] : cases)
            EXPECT_EQ(query(source), expected) << source;
    }
};

TEST_F(QueryTest, NullMeansAbsent) {
    expect_queries({
        {"{}", ""},
        {"null", ""},
        {R"({"filter": null, "fields": null, "limit": null, "deep": null, "count": null})", ""},
        {R"({"filter": {}, "sort": "", "search": " ", "aggregate": {}, "meta": []})", ""},
        {"[]", "error: a query must be an object, not an array"},
    });
}

TEST_F(QueryTest, UnknownKeysGetASuggestion) {
    for (const auto &[source, nearest] : Cases{
             {R"({"filtr": null})", "filter"},
             {R"({"group_by": "a"})", "groupBy"},
             {R"({"aggregate": {"count_distinct": "a"}})", "countDistinct"},
             {R"({"meta": "totalcount"})", "total_count"},
             {R"({"deep": {"a": {"_limt": 1}}})", "_limit"},
             {R"({"deep": {"a": {"limit": 1}}})", "_limit"},
             {R"({"sort": [{"field": "a", "ordr": "asc"}]})", "order"},
             {R"({"sort": "a:decs"})", "desc"},
         }) {
        EXPECT_TRUE(query(source).starts_with("error: ")) << source;
        EXPECT_EQ(host.error.hint, "Did you mean \"" + nearest + "\"?");
    }
    EXPECT_EQ(query(R"({"filtr": {}})"), R"(error: unknown key "filtr" in the query)");
}

TEST_F(QueryTest, FilterFollowsTheUse) {
    EXPECT_EQ(query(R"({"filter": "a > 1"})"), "filter=gt(a,1)");
    EXPECT_EQ(query(R"({"filter": {"_and": []}})"), "");
    EXPECT_EQ(query(R"({"filter": {"_and": []}})", FilterUse::Write),
              R"(error: "_and" cannot be an empty list in a write)");
}

TEST_F(QueryTest, Fields) {
    expect_queries({
        {R"-({"fields": "*, a.b ,c.*,year(d)"})-", "fields=*,a/b,c/*,d@year"},
        {R"({"fields": ["a,b", "\"c,d\""]})", "fields=a,b,c,d"},
        {R"({"fields": "\"a,b.c\".d"})", "fields=a,b.c/d"},
        {R"({"fields": []})", "fields="},
        {R"({"fields": "a,,b"})", R"(error: field "" has an empty name)"},
        {R"({"fields": [1]})", R"(error: "fields" takes names, not 1)"},
    });
}

TEST_F(QueryTest, Sort) {
    expect_queries({
        {R"({"sort": "-age,name"})", "sort=age desc,name"},
        {R"({"sort": ["+a", "b:DESC", "c.d:asc", "\"e:f\""]})", "sort=a,b desc,c/d,e:f"},
        {R"({"sort": [{"field": "a", "order": "desc"}, {"field": "b"}, "-c"]})", "sort=a desc,b,c desc"},
        {R"({"sort": "a,+b, c,d:asc, -e", "order": "desc"})", "sort=a desc,b,c,d,e desc"},
        {R"-({"sort": "-year(a),sum.views"})-", "sort=a@year desc,sum/views"},
        {R"({"order": "DESC"})", "desc"},
        {R"({"order": "up"})", R"(error: unknown sort order "up")"},
        {R"({"sort": "-a:asc"})", R"(error: sort key "-a:asc" has two directions)"},
        {R"({"sort": "-"})", R"(error: field "" has an empty name)"},
        {R"({"sort": [["a"]]})", R"(error: "sort" takes names, not an array)"},
        {R"({"sort": [{"order": "asc"}]})", "error: sort key has no field"},
    });
}

TEST_F(QueryTest, SortRoundTrips) {
    const Json *source = parse_json(host, R"-(["a.b:desc", "-\"-x\"", "\"c,d:e\"", "r.day(t)", "größe"])-");
    ASSERT_NE(source, nullptr);
    std::span<const SortKey> keys = parse_sort(host, *source).value_or(std::span<const SortKey>());
    const Json *printed = print_sort(host, keys);
    EXPECT_EQ(print_json(host, *printed), R"-(["-a.b","-\"-x\"","\"c,d:e\"","day(r.t)","größe"])-");
    EXPECT_EQ(show(parse_sort(host, *printed).value_or(std::span<const SortKey>())), show(keys));
    EXPECT_FALSE(parse_sort(host, {.kind = Json::Kind::Number, .text = "1"}).has_value());
}

TEST_F(QueryTest, Paging) {
    expect_queries({
        {R"({"limit": "5", "offset": 10.0})", "limit=5 offset=10"},
        {R"({"limit": -1})", "limit=-1"},
        {R"({"limit": 0})", "limit=0"},
        {R"({"page": 3, "offset": 7})", "limit=20 offset=40"},
        {R"({"page": 2, "limit": 4})", "limit=4 offset=4"},
        {R"({"page": 1, "limit": -1})", "limit=-1"},
        {R"({"page": 2, "limit": -1})", "limit=0"},
        {R"({"limit": -2})", R"(error: "limit" cannot be -2)"},
        {R"({"limit": 1.5})", R"(error: "limit" cannot be 1.5)"},
        {R"({"limit": true})", R"(error: "limit" cannot be true)"},
        {R"({"limit": ""})", R"(error: "limit" cannot be "")"},
        {R"({"limit": [1]})", R"(error: "limit" cannot be an array)"},
        {R"({"limit": 9223372036854775808})", R"(error: "limit" cannot be 9223372036854775808)"},
        {R"({"offset": -1})", R"(error: "offset" cannot be -1)"},
        {R"({"page": 0})", R"(error: "page" cannot be 0)"},
        {R"({"page": 9223372036854775807})", R"(error: "page" cannot be 9223372036854775807)"},
    });
}

TEST_F(QueryTest, Switches) {
    expect_queries({
        {R"({"search": " a b "})", "search=a b"},
        {R"({"search": 20})", "search=20"},
        {R"({"search": {}})", R"(error: "search" cannot be an object)"},
        {R"({"resolve": "true"})", "resolve=1"},
        {R"({"resolve_depth": 3})", "resolve=3"},
        {R"({"resolve": false, "resolve_depth": 2})", ""},
        {R"({"resolve_depth": 4})", R"(error: "resolve_depth" cannot be 4)"},
        {R"({"meta": "*", "count": "false"})", "total_count filter_count no_count"},
        {R"({"meta": ["filter_count"]})", "filter_count"},
        {R"({"count": "exact"})", R"(error: "count" cannot be "exact")"},
    });
}

TEST_F(QueryTest, Aggregates) {
    expect_queries({
        {R"-({"aggregate": {"count": "*", "sum": ["a", "b"]}, "groupBy": "c,year(d)"})-",
         "count() sum(a,b) group=c,d@year"},
        {R"({"aggregate": {"count": ["*", "a"], "countDistinct": "a", "avg": "a", "min": "a", "max": "a"}})",
         "count(*,a) countDistinct(a) avg(a) min(a) max(a)"},
        {R"({"aggregate": {"sum": "*"}})", R"(error: aggregate "sum" cannot take "*")"},
        {R"({"aggregate": {"count": []}})", R"(error: aggregate "count" has no field)"},
        {R"({"aggregate": "count"})", R"(error: "aggregate" cannot be "count")"},
    });
}

TEST_F(QueryTest, Deep) {
    expect_queries({
        {R"({"deep": {"a": {"_filter": {"x": 1}, "_fields": "y", "_sort": "-z", "_limit": 2, "_offset": 1}}})",
         "a{filter=eq(x,1) fields=y sort=z desc limit=2 offset=1}"},
        {R"({"deep": {"a.b": {"_limit": 3}, "a": {"b": {"_page": 2}, "c": {}}}})", "a{b{limit=3 offset=3} c{}}"},
        {R"({"deep": {"a.b": {"_limit": 3}, "a": {"b": {"_limit": 2}}}})",
         R"(error: option "_limit" is given twice for relation "b")"},
        {R"({"deep": {"_limit": 1}})", R"(error: option "_limit" in "deep" has no relation)"},
        {R"({"deep": {"a": {"_limit": -5}}})", R"(error: "_limit" cannot be -5)"},
        {R"({"deep": []})", R"(error: "deep" takes an object, not an array)"},
    });
}

} // namespace entity_views
