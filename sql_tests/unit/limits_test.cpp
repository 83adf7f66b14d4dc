#include "test_host.h"

#include <random>

namespace entity_views {

using LimitsTest = LangTest;

constexpr const char *too_deep = "error: filter exceeds the limit of 64 levels of nesting";
constexpr const char *too_many = "error: filter exceeds the limit of 1000 conditions";

TEST_F(LimitsTest, NestingInEveryForm) {
    for (const auto &[open, close] : Cases{
             {R"({"_and": [)", "]}"},
             {R"({"$not": )", "}"},
             {R"({"op": "or", "filters": [)", "]}"},
             {R"({"validate": [{"condition": )", "}]}"},
             {R"({"r": )", "}"},
             {R"({"r": {"_some": )", "}}"},
         }) {
        EXPECT_NE(parse(nest(open, R"({"a": {"_in": [1]}})", close, 64)), nullptr) << open;
        EXPECT_EQ(filter(nest(open, R"({"a": {"_in": [1]}})", close, 65)), too_deep) << open;
    }
    for (const auto &[open, close] : Cases{{"(", ")"}, {"not ", ""}, {"!(", ")"}}) {
        EXPECT_NE(parse(nest(open, "a", close, 64)), nullptr) << open;
        EXPECT_EQ(filter(nest(open, "a", close, 65)), too_deep) << open;
        EXPECT_EQ(filter(nest(open, "a", close, 100000)), too_deep) << open;
    }
    EXPECT_EQ(filter(nest("[", "true", "]", 100)), too_deep);
}

TEST_F(LimitsTest, NestingAddsUpAcrossForms) {
    EXPECT_NE(parse(nest(R"({"_not": )", '"' + nest("(", "a", ")", 32) + '"', "}", 32)), nullptr);
    EXPECT_EQ(filter(nest(R"({"_not": )", '"' + nest("(", "a", ")", 33) + '"', "}", 32)), too_deep);
    EXPECT_EQ(filter(nest("[", '"' + nest("[", "true", "]", 40) + '"', "]", 40)), too_deep);
}

TEST_F(LimitsTest, ALongChainIsOneNode) {
    const Filter *parsed = parse(repeat("a == 1", 1000, " or "));
    ASSERT_NE(parsed, nullptr);
    EXPECT_EQ(parsed->children.size(), 1000U);
    EXPECT_EQ(filter(repeat("a == 1", 1001, " or ")), too_many);
}

TEST_F(LimitsTest, ConditionsAddUpAcrossAQuery) {
    std::string half = '"' + repeat("a", 501, " and ") + '"';
    EXPECT_EQ(filter("[" + half + "," + half + "]"), too_many);
    EXPECT_EQ(query(R"({"filter": )" + half + R"(, "deep": {"r": {"_filter": )" + half + "}}}"), too_many);
    EXPECT_EQ(filter("[" + repeat("{}", 1001, ",") + "]"), too_many);
    EXPECT_EQ(filter("[" + repeat("true", 1001, ",") + "]"), too_many);
}

TEST_F(LimitsTest, AQueryStringWithFarTooManyConditionsIsNotAssembled) {
    EXPECT_EQ(query_string(repeat("a=1", 3001, "&")), too_many);

    auto numbered = [](const std::string &before, const std::string &after, int count) {
        std::string text;
        for (int i = 0; i < count; i++)
            text.append(before).append(std::to_string(i)).append(after).append("&");
        return text;
    };
    for (const std::string &allowed : {
             numbered("filter[", "][op]=eq", 1000) + numbered("filter[", "][field]=a", 1000) +
                 numbered("filter[", "][value]=1", 1000),
             numbered("filter[a][_in][", "]=1", 4000),
             numbered("filter[a][_eq][key", "]=1", 4000),
             numbered("filter[a][$literal][key", "]=1", 4000),
         })
        EXPECT_TRUE(query(query_string(allowed)).starts_with("filter=")) << allowed.substr(0, 40) << failure();
}

TEST_F(LimitsTest, ValuesInAList) {
    std::string too_long = "error: list exceeds the limit of 50000 values";
    std::string values = repeat("1", max_list_values, ",");
    EXPECT_NE(parse("a in (" + values + ")"), nullptr);
    EXPECT_EQ(filter("a in (1," + values + ")"), too_long);
    EXPECT_NE(parse(R"({"a": {"_in": [)" + values + "]}}"), nullptr);
    EXPECT_EQ(filter(R"({"a": {"_in": [1,)" + values + "]}}"), too_long);
    EXPECT_EQ(query_string("a__in=1," + values), too_long);
    EXPECT_TRUE(query_string(repeat("a[in][]=1&", max_list_values)).starts_with('{'));
    EXPECT_EQ(query_string(repeat("a[in][]=1&", max_list_values + 1)), too_long);
}

TEST_F(LimitsTest, InputSize) {
    std::string text(max_input_bytes + 1, 'a');
    EXPECT_EQ(filter(text), "error: filter exceeds the limit of 1 MiB");
    EXPECT_EQ(query_string(text), "error: query string exceeds the limit of 1 MiB");
    EXPECT_EQ(query_string(repeat("a[]&", 100001)), "error: query string exceeds the limit of 100000 parameters");
}

TEST_F(LimitsTest, StepsInAPath) {
    std::string too_long = "error: field path exceeds the limit of 64 steps";
    EXPECT_NE(parse(repeat("a", 64, ".")), nullptr);
    EXPECT_EQ(filter(repeat("a", 65, ".")), too_long);
    EXPECT_NE(parse("{\"" + repeat("a", 64, ".") + "\": 1}"), nullptr);
    EXPECT_EQ(filter("{\"" + repeat("a", 65, ".") + "\": 1}"), too_long);
    EXPECT_EQ(query_string("filter" + repeat("[a]", 10000) + "=1"),
              "error: query string exceeds the limit of 64 levels of nesting");
}

TEST_F(LimitsTest, EntriesInAQuery) {
    std::string names = '"' + repeat("a", 1001, ",") + '"';
    std::string exceeds = "error: query exceeds the limit of 1000 ";
    EXPECT_EQ(query(R"({"fields": ")" + repeat("a", 1000, ",") + "\"}"), "fields=" + repeat("a", 1000, ","));
    EXPECT_EQ(query(R"({"fields": )" + names + "}"), exceeds + "fields");
    EXPECT_EQ(query(R"({"sort": )" + names + "}"), exceeds + "sort keys");
    EXPECT_EQ(query(R"({"groupBy": )" + names + "}"), exceeds + "grouping fields");
    EXPECT_EQ(query(R"({"aggregate": {"sum": )" + names + "}}"), exceeds + "aggregates");

    std::string relations;
    for (int i = 0; i < 1000; i++)
        relations += "\"r" + std::to_string(i) + "\": {},";
    EXPECT_EQ(query(R"({"deep": {)" + relations + R"("last": {}}})"), exceeds + R"(relations in "deep")");
    EXPECT_EQ(query(R"({"deep": )" + nest(R"({"a.b": )", "{}", "}", 33) + "}"),
              R"(error: "deep" exceeds the limit of 64 levels of nesting)");
}

TEST_F(LimitsTest, LongInputsCheckForInterrupts) {
    static int checks;
    host.check_interrupts = [] { checks++; };
    std::string values = repeat("1", 5000, ",");
    for (const std::string &source : {"a in (" + values + ")", R"({"a": {"_in": [)" + values + "]}}"}) {
        checks = 0;
        EXPECT_NE(parse(source), nullptr);
        EXPECT_GT(checks, 0);
    }
}

// The helpers check that a parser returns either a result or an error, never both or neither.
TEST_F(LimitsTest, DamagedInputGivesAResultOrAnError) {
    const std::string samples[] = {
        R"-(not (year("a".b) >= -1.5e3 or c in ['x''y', $NOW(-1 day)]) && é is not null)-",
        R"({"a": {"_or": [{"_lt": 1e5}, {"b": "$user.x"}], "_some": {}}, "validate": [{"condition": "\u0061"}]})",
        R"({"sort": ["-a:desc", {"field": "b"}], "page": 2, "deep": {"a.b": {"_limit": 1}}, "fields": "*,a.*"})",
        "filter[_or][0][a][_in]=1,2&b__gt=%C3%A9&fields[]=a&deep[r][_filter]={}&limit=1",
    };
    std::mt19937 random(1);
    for (int round = 0; round < 4000; round++) {
        const std::string &sample = samples[round % std::size(samples)];
        std::string text = sample;
        for (int edits = 1 + round % 3; edits > 0; edits--) {
            size_t at = random() % text.size();
            size_t removed = random() % 4;
            size_t from = random() % sample.size();
            text.replace(at, removed, sample, from, random() % 4);
        }
        if (const Filter *parsed = parse(text)) {
            EXPECT_NE(parse_filter(host, *print_filter(host, *parsed), FilterUse::Read), nullptr) << text;
        }
        query(text);
        if (std::string object = query_string(text); host.error.message.empty())
            query(object);
    }
}

} // namespace entity_views
