#include "test_host.h"

namespace entity_views {

using JsonTest = LangTest;

TEST_F(JsonTest, ReadsAndWritesEveryKind) {
    EXPECT_EQ(json(R"( {"b": [1, true, false, null, ""], "a": {}, "": []} )"),
              R"({"b":[1,true,false,null,""],"a":{},"":[]})");
    EXPECT_EQ(json("7"), "7");
    EXPECT_EQ(json("\uFEFF[]"), "[]");
    EXPECT_EQ(json(R"("\"1\\\n\u0001\u00e9\ud83d\ude00 2.50")"), R"("\"1\\\n\u0001é😀 2.50")");
    EXPECT_EQ(json(R"(["\\", 12])"), R"(["\\",12])");
}

TEST_F(JsonTest, AccessorsTolerateOtherKinds) {
    const Json *value = parse_json(host, R"({"a": [1, 2]})");
    ASSERT_NE(value, nullptr);
    EXPECT_TRUE(value->items().empty());
    EXPECT_EQ(value->find("b"), nullptr);
    const Json *list = value->find("a");
    ASSERT_NE(list, nullptr);
    EXPECT_EQ(list->items()[1].text, "2");
    EXPECT_TRUE(list->members().empty());
    EXPECT_EQ(list->find("a"), nullptr);
}

TEST_F(JsonTest, NumbersKeepTheirDigits) {
    std::string numbers = "[1e400,-1E-400,2e+99999999999,-0,0.10,9223372036854775808," + repeat("9", 400) + "]";
    EXPECT_EQ(json(numbers), numbers);
}

TEST_F(JsonTest, RefusesWhatIsNotJson) {
    for (const char *text : {"",    " ",     "[1,]",  R"({"a":1,})", "{a:1}",  "[1 2]",   "01",   "1.",   ".5", "-",
                             "1e",  "+1",    "1.5.5", "--1",         "nul",    "NaN",     "[1}",  "{} x", "1,", "[",
                             "\"a", "\"a\\", "]",     "{1:2}",       "\"\n\"", "1e5e999", "1.-5", "1e+-5"})
        EXPECT_TRUE(json(text).starts_with("error: invalid JSON at position ")) << text;
    EXPECT_EQ(json(std::string("{}\0x", 4)), "error: invalid JSON at position 3: expected the end of the input");
}

TEST_F(JsonTest, SyntaxErrorPointsAtTheCharacter) {
    EXPECT_EQ(json(R"({"é": 100 "b": 2})"), R"(error: invalid JSON at position 11: expected "," or "}")");
    EXPECT_EQ(host.error.detail, "{\"é\": 100 \"b\": 2}\n          ^");
    EXPECT_EQ(json("{“a”: 1}"), "error: invalid JSON at position 2: expected a key in double quotes");
    EXPECT_EQ(host.error.hint, "JSON takes straight double quotes, not single or curly quotes.");
}

TEST_F(JsonTest, RefusesWhatTextCannotHold) {
    EXPECT_EQ(json(R"("a\u0000")"), R"(error: JSON string contains "\u0000")");
    EXPECT_EQ(json(R"({"\u0000": 1})"), R"(error: JSON string contains "\u0000")");
    EXPECT_EQ(json(R"("\udc00")"), "error: JSON string contains a lone surrogate or invalid UTF-8");
    EXPECT_EQ(json("\"\xFF\""), "error: JSON string contains a lone surrogate or invalid UTF-8");
    EXPECT_EQ(json(R"("\ud800")"), "error: invalid JSON at position 2: expected both halves of a surrogate pair");
}

TEST_F(JsonTest, RefusesDuplicateKeys) {
    EXPECT_EQ(json(R"([{"a": 1, "b": 2, "\u0061": 3}])"), R"(error: duplicate key "a" in a JSON object)");
    std::string members;
    for (int i = 0; i < 20000; i++)
        members += "\"k" + std::to_string(i) + "\":0,";
    EXPECT_EQ(json("{" + members + R"("k77":0})"), R"(error: duplicate key "k77" in a JSON object)");
}

TEST_F(JsonTest, DepthAndSizeAreLimited) {
    std::string too_deep = "error: JSON is nested too deeply for the limit of 64 levels of nesting";
    EXPECT_EQ(json(nest("[", "1", "]", 256)), nest("[", "1", "]", 256));
    EXPECT_EQ(json(nest("[", "1", "]", 257)), too_deep);
    EXPECT_EQ(json(std::string(500000, '[')), too_deep);
    EXPECT_EQ(json(std::string(max_input_bytes - 1, ' ') + "1"), "1");
    EXPECT_EQ(json(std::string(max_input_bytes, ' ') + "1"), "error: JSON text exceeds the limit of 1 MiB");
}

TEST_F(JsonTest, StringsComeOutInTheHostEncoding) {
    use_latin1();
    EXPECT_EQ(json("{\"\xE9\": [\"\\u00fc\xDF\", 12]}"), "{\"\xE9\":[\"\xFC\xDF\",12]}");
    EXPECT_EQ(json("[\"\xE9\" 1]"), R"(error: invalid JSON at position 6: expected "," or "]")");
    EXPECT_EQ(host.error.detail, "[\"\xE9\" 1]\n     ^");
}

} // namespace entity_views
