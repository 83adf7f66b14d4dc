#include "test_host.h"

namespace entity_views {

using ExpressionTest = LangTest;

TEST_F(ExpressionTest, NotBindsTighterThanAndThanOr) {
    expect_filters({
        {"a or b and not c", "or(eq(a,true),and(eq(b,true),not(eq(c,true))))"},
        {"(a or b) and c", "and(or(eq(a,true),eq(b,true)),eq(c,true))"},
        {"not a == 1 and b", "and(not(eq(a,1)),eq(b,true))"},
        {"a or (b or c) or d", "or(eq(a,true),eq(b,true),eq(c,true),eq(d,true))"},
        {"not not ((true))", "not(not(true))"},
    });
}

TEST_F(ExpressionTest, Comparisons) {
    expect_filters({
        {"a<1 and a<=2 and a>3 and a>=4 and a!=5", "and(lt(a,1),lte(a,2),gt(a,3),gte(a,4),!eq(a,5))"},
        {"spent <= budget", "lte(spent,budget)"},
        {"5 < a", "lt(5,a)"},
        {"$user.plan == 'pro'", "eq(<claim plan>,'pro')"},
        {"$user.is_admin or false", "or(eq(<claim is_admin>,true),false)"},
        {"a == null or null != b", "or(null(a),!null(b))"},
        {"a in (1, 'x)', null, $currentUser)", "in(a,[1,'x)',null,<user>])"},
        {"a not in ()", "!in(a,[])"},
        {"'admin' in $CURRENT_ROLES", "in('admin',<roles>)"},
        {"org not in $user.org.ids", "!in(org,<claim org.ids>)"},
    });
}

TEST_F(ExpressionTest, HabitsFromOtherLanguages) {
    expect_filters({
        {"a = 1 && b <> 2 || !c", "or(and(eq(a,1),!eq(b,2)),not(eq(c,true)))"},
        {"a IS NULL Or b Is Not Null", "or(null(a),!null(b))"},
        {"a NOT IN [1,2] AND b == TRUE", "and(!in(a,[1,2]),eq(b,true))"},
        {"\uFEFFa\u00A0==\r\n\t'\u00A0'\u00A0", "eq(a,'\u00A0')"},
    });
}

TEST_F(ExpressionTest, Literals) {
    expect_filters({
        {"a == 'O''Brien'", "eq(a,'O'Brien')"},
        {R"(a in ('', '''', '\', '“x”'))", R"(in(a,['',''','\','“x”']))"},
        {"a in (0, -1, +2, 1.50, .5, -.5, 5., 007, 00, 1e400, 2.E-3)", "in(a,[0,-1,2,1.50,0.5,-0.5,5,7,0,1e400,2E-3])"},
        {"a>-12345678901234567890123", "gt(a,-12345678901234567890123)"},
    });
}

TEST_F(ExpressionTest, Fields) {
    expect_filters({
        {"company.industry == x", "eq(company/industry,x)"},
        {R"("Quoted ""N"".x"."and" == 1)", R"(eq(Quoted "N".x/and,1))"},
        {"a.in.null == notes", "eq(a/in/null,notes)"},
        {"größe == _x$1", "eq(größe,_x$1)"},
        {"year(a.b) == a.MONTH(b)", "eq(a/b@year,a/b@month)"},
        {"year == day(hour)", "eq(year,hour@day)"},
    });
}

TEST_F(ExpressionTest, Variables) {
    expect_filters({
        {"a in ($currentUser, $CURRENT_USER, $user.id, $currentTenant, $NOW, $now)",
         "in(a,[<user>,<user>,<user>,<tenant>,<now>,<now>])"},
        {"a in ($NOW(-7 days), $now(+2 Weeks), $NOW( 1 year ), $NOW(-1month))",
         "in(a,[<now 0m -7d 0us>,<now 0m 14d 0us>,<now 12m 0d 0us>,<now -1m 0d 0us>])"},
        {"a in ($NOW(1 second), $NOW(-1 minute), $NOW(2 hours))",
         "in(a,[<now 0m 0d 1000000us>,<now 0m 0d -60000000us>,<now 0m 0d 7200000000us>])"},
        {"a > $NOW(999999999 years)", R"-(error: time shift in "$NOW(999999999 years)" is out of range)-"},
        {"a > $NOW(9999999999 hours)", R"-(error: time shift in "$NOW(9999999999 hours)" is out of range)-"},
        {"a > $NOW(1.5 days)", R"-(error: invalid time shift in "$NOW(1.5 days)")-"},
        {"a > $NOW(days)", R"-(error: invalid time shift in "$NOW(days)")-"},
        {"a > $NOW(1 day", R"(error: invalid time shift in "$NOW(1 day")"},
        {"a == $user.", R"(error: unknown variable "$user.")"},
    });
}

TEST_F(ExpressionTest, UnknownVariableGetsASuggestion) {
    EXPECT_EQ(filter("a == $currentUsr"), R"(error: unknown variable "$currentUsr")");
    EXPECT_EQ(host.error.hint, R"(Did you mean "$currentUser"?)");
    EXPECT_EQ(host.error.detail, "a == $currentUsr\n     ^");
    EXPECT_EQ(parse("a == $CURRENT_USER.plan"), nullptr);
    EXPECT_EQ(host.error.hint, R"(Did you mean "$user.plan"?)");
}

TEST_F(ExpressionTest, QuotedVariableIsTextExceptInARule) {
    EXPECT_EQ(filter("a == '$currentUser'"), "eq(a,'$currentUser')");
    EXPECT_EQ(filter("a == '$currentUsr'", FilterUse::Rule),
              R"(error: "$currentUsr" looks like a variable, but quotes make it plain text)");
    EXPECT_EQ(filter("a == '$5 off'", FilterUse::Rule), "eq(a,'$5 off')");
    EXPECT_EQ(filter("a not in ('$currentUser')", FilterUse::Rule),
              R"(error: "$currentUser" looks like a variable, but quotes make it plain text)");
    EXPECT_TRUE(host.error.hint.starts_with("Drop the quotes."));
}

TEST_F(ExpressionTest, SyntaxErrorsSayWhatWasExpected) {
    for (const auto &[source, expected] : Cases{
             {"a == ", "6: expected a value, a field or a variable, found the end of the expression"},
             {"a == 1 b", R"(8: expected "and", "or" or the end of the expression, found "b")"},
             {"(a == 1", R"-(8: expected "and", "or" or ")", found the end of the expression)-"},
             {"a and or b", R"(7: expected a condition, found "or")"},
             {"a like 'x'", R"(3: expected a comparison operator, found "like")"},
             {"'x'", "4: expected a comparison operator, found the end of the expression"},
             {"null", "5: expected a comparison operator, found the end of the expression"},
             {"a is 1", R"(6: expected "null" or "not null", found "1")"},
             {"a not 1", R"(7: expected "in", found "1")"},
             {"a in b", R"(6: expected a list in parentheses or a variable, found "b")"},
             {"a in (b)", R"(7: expected a value or a variable, found "b")"},
             {"a in (1,)", R"-(9: expected a value or a variable, found ")")-"},
             {"a in [1)", R"-(8: expected "," or "]", found ")")-"},
             {"a == 1x", R"(6: expected a value, a field or a variable, found "1x")"},
             {"a. == 1", R"(4: expected a field's name, found "==")"},
             {R"("" == 1)", R"(1: expected a field's name, found """")"},
             {"year(a == 1", R"-(8: expected ")", found "==")-"},
             {"a == 'x", "6: expected a closing ' for the quote that opens here"},
             {"a == ‘x’", "6: curly quote ‘ is not allowed"},
             {"a == x”", "7: curly quote ” is not allowed"},
         })
        EXPECT_EQ(filter(source), "error: syntax error at position " + expected);
}

TEST_F(ExpressionTest, OtherMistakes) {
    expect_filters({
        {"", "error: filter expression is empty"},
        {" \n\u00A0", "error: filter expression is empty"},
        {"a < null", R"(error: operator "<" cannot compare with null)"},
        {"null in (1)", R"(error: operator "in" cannot compare with null)"},
        {"yaer(a) == 1", R"(error: unknown function "yaer")"},
    });
    EXPECT_EQ(host.error.hint, R"(Did you mean "year"?)");
}

TEST_F(ExpressionTest, PositionsCountCharacters) {
    EXPECT_EQ(filter("é == 1 and\nü # 2"),
              R"(error: syntax error at position 14: expected a comparison operator, found "#")");
    EXPECT_EQ(host.error.detail, "ü # 2\n  ^");
}

TEST_F(ExpressionTest, NamesAndOffsetsAreInTheHostEncoding) {
    use_latin1();
    std::string source = "\xE9\xA0== '\xFC' and x.\xDF == $user.\xE4";
    const Filter *parsed = parse(source);
    ASSERT_NE(parsed, nullptr);
    EXPECT_EQ(show(host, *parsed), "and(eq(\xE9,'\xFC'),eq(x/\xDF,<claim \xE4>))");
    const PathStep &step = parsed->children[1]->left.field.path[1];
    EXPECT_EQ(step.source, source);
    EXPECT_EQ(step.offset, source.find('\xDF'));

    EXPECT_EQ(filter("\xE9 \xFC"), "error: syntax error at position 3: expected a comparison operator, found \"\xFC\"");
    EXPECT_EQ(host.error.detail, "\xE9 \xFC\n  ^");
    EXPECT_EQ(filter("\xA0{\"\xE9\": 1}"), "eq(\xE9,1)");
}

} // namespace entity_views
