#include "test_host.h"

namespace entity_views {

using ContextTest = LangTest;

TEST_F(ContextTest, NearestNameFindsMisspellings) {
    const std::string_view names[] = {"name", "reporter", "reported_at", "groupBy", "b"};
    EXPECT_EQ(nearest_name("nmae", names), "name");
    EXPECT_EQ(nearest_name("NAME", names), "name");
    EXPECT_EQ(nearest_name("reportr", names), "reporter");
    EXPECT_EQ(nearest_name("reportedat", names), "reported_at");
    EXPECT_EQ(nearest_name("group_by", names), "groupBy");
    EXPECT_EQ(nearest_name("B", names), "b");
}

TEST_F(ContextTest, NearestNameOffersNothingFarFetched) {
    std::string huge(1 << 20, 'a');
    const std::string_view names[] = {"name", "b", huge};
    EXPECT_EQ(nearest_name("salary", names), "");
    EXPECT_EQ(nearest_name("a", names), "");
    EXPECT_EQ(nearest_name("", names), "");
    EXPECT_EQ(nearest_name(huge + "b", names), "");
    EXPECT_EQ(nearest_name("name", {}), "");
}

TEST_F(ContextTest, CaretPointsIntoItsLine) {
    EXPECT_EQ(caret_lines(host, "a == b", 5), "a == b\n     ^");
    EXPECT_EQ(caret_lines(host, "one\r\n\ttwo\r\nthree", 6), " two\n ^");
    EXPECT_EQ(caret_lines(host, "ab", 99), "ab\n  ^");
    EXPECT_EQ(caret_lines(host, "", 0), "\n^");
    EXPECT_EQ(caret_lines(host, "\uFEFFab", 4), "ab\n ^");
}

TEST_F(ContextTest, CaretCountsCharacters) {
    EXPECT_EQ(caret_lines(host, "größe x", 8), "größe x\n      ^");
    use_latin1();
    EXPECT_EQ(caret_lines(host, "\xB5\xB5 x", 3), "\xB5\xB5 x\n   ^");
}

TEST_F(ContextTest, LongLinesAreCutBetweenCharacters) {
    EXPECT_EQ(caret_lines(host, repeat("€", 500), 3 * 250), "..." + repeat("€", 100) + "...\n" + repeat(" ", 63) + "^");
    EXPECT_EQ(query("{\"" + repeat("€", 500) + "\": 1}"),
              "error: unknown key \"" + repeat("€", 64) + "...\" in the query");
}

} // namespace entity_views
