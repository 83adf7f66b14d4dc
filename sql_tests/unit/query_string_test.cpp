#include "test_host.h"

namespace entity_views {

class QueryStringTest : public LangTest {
  protected:
    // Going through JSON text also shows that no key is repeated.
    void expect_meanings(Cases cases) {
        for (const auto &[source, expected] : cases) {
            std::string object = query_string(source);
            EXPECT_EQ(host.error.message.empty() ? query(object) : object, expected) << source;
        }
    }
};

TEST_F(QueryStringTest, BuildsAQueryObject) {
    EXPECT_EQ(query_string(""), "{}");
    EXPECT_EQ(query_string("?&&"), "{}");
    EXPECT_EQ(query_string("?limit=05&page=2&offset=x&count=0&age__gt=25&search=7"),
              R"({"page":2,"count":false,"limit":5,"filter":{"age":{"_gt":"25"}},"offset":"x","search":"7"})");
}

TEST_F(QueryStringTest, EveryStyleOfFilter) {
    expect_meanings({
        {"filter[status][_eq]=published", "filter=eq(status,'published')"},
        {"filter[a][b]=null", "filter=rel(a:eq(b,'null'))"},
        {R"(filter={"a":{"_gt":1}})", "filter=gt(a,1)"},
        {"filter=a+==+1", "filter=eq(a,1)"},
        {"filter.a.b=1", "filter=eq(a/b,'1')"},
        {"filter.limit=5&filter.sort__ne=x", "filter=and(!eq(sort,'x'),eq(limit,'5'))"},
        {"name=Alice&a__b=1&2024=x", "filter=and(eq(a__b,'1'),eq(name,'Alice'),eq(2024,'x'))"},
        {"a.b__starts_with=x&age[gte]=1", "filter=and(starts(a/b,'x'),gte(age,'1'))"},
        {"a__null=false&b=$currentUser", "filter=and(!null(a),eq(b,<user>))"},
        {"op=eq&field=a", "filter=and(eq(op,'eq'),eq(field,'a'))"},
        {"filter[op]=in&filter[field]=a&filter[values][]=1", "filter=in(a,['1'])"},
        {"filter[_or][10][b]=2&filter[_or][9][a][_eq]=1&filter[_or][9][c]=3",
         "filter=or(and(eq(a,'1'),eq(c,'3')),eq(b,'2'))"},
        {"filter[_or][][a]=1&filter[_or][]=b>2", "filter=or(eq(a,'1'),gt(b,2))"},
        {"filter[_or][99999999999999999999][a]=1", "filter=eq(a,'1')"},
        {"filter=", "error: filter expression is empty"},
    });
}

TEST_F(QueryStringTest, ListsOfValues) {
    expect_meanings({
        {"status__in=a,b", "filter=in(status,['a','b'])"},
        {"filter[a][_nin]=x,&filter[a][between]=1,2", "filter=and(!in(a,['x','']),between(a,['1','2']))"},
        {"filter[a][_in][]=x,y&filter[a][_in][]=z", "filter=in(a,['x,y','z'])"},
        {"a__in=$user.ids&b__in=$currentUser&c__in=", "filter=and(in(a,<claim ids>),in(b,[<user>]),in(c,[]))"},
        {"filter[in]=x,y&a=x,y", "filter=and(eq(a,'x,y'),eq(in,'x,y'))"},
        {"a[]=1&a[]=2", R"(error: field "a" has a list but no operator)"},
    });
}

TEST_F(QueryStringTest, RepeatedFiltersAreAnded) {
    expect_meanings({
        {"a=1&a=2", "filter=and(eq(a,'1'),eq(a,'2'))"},
        {"a__ne=1&filter[a][_ne]=2&filter[a]=3", "filter=and(eq(a,'3'),!eq(a,'1'),!eq(a,'2'))"},
        {R"(c=3&filter=a>1&filter={"b":2})", "filter=and(gt(a,1),eq(b,2),eq(c,'3'))"},
        {"a__in=1,2&a__in=2,3", "filter=and(in(a,['1','2']),in(a,['2','3']))"},
        {"filter[r][a]=1&filter[r][a]=2", "filter=rel(r:and(eq(a,'1'),eq(a,'2')))"},
        {"filter[_or][0][a]=1&filter[_or][00][a]=2&filter[_or][1][b]=3",
         "filter=or(and(eq(a,'1'),eq(a,'2')),eq(b,'3'))"},
        {"filter[_and][0][a]=1&filter[b]=2&filter[b]=3", "filter=and(eq(b,'2'),eq(a,'1'),eq(b,'3'))"},
        {"deep[r][_filter]=a>1&deep[r][_filter][b]=2", "r{filter=and(gt(a,1),eq(b,'2'))}"},
    });
}

TEST_F(QueryStringTest, OtherKeys) {
    expect_meanings({
        {"fields[]=b&fields[]=a", "fields=b,a"},
        {"fields=c,b&fields=a", "fields=c,b,a"},
        {"sort=-age,+name,id&order=desc", "sort=age desc,name,id desc"},
        {"sort[0][field]=a&sort[0][order]=desc&sort[1]=b", "sort=a desc,b"},
        {"deep[author_id][_limit]=1&deep[author_id][posts][_sort]=-id", "author_id{limit=1 posts{sort=id desc}}"},
        {R"(deep={"a":{"_limit":1}})", "a{limit=1}"},
        {"aggregate[count]=*&aggregate[sum]=a&aggregate[sum]=b&groupBy[]=status", "sum(a,b) count() group=status"},
        {"meta=total_count,filter_count&resolve=true", "resolve=1 total_count filter_count"},
        {"limit=1&limit=2", R"(error: parameter "limit" is given more than once)"},
        {"deep[a][_limit]=1&deep[a][_limit]=1", R"(error: parameter "deep[a][_limit]" is given more than once)"},
        {"limit=ten", R"(error: "limit" cannot be "ten")"},
    });
}

TEST_F(QueryStringTest, Decoding) {
    expect_meanings({
        {"filter%5Bname%5d=a+b%2B%26%25=%C3%A9", "filter=eq(name,'a b+&%=é')"},
        {"a", "filter=eq(a,'')"},
        {"a=100%", R"(error: invalid percent escape in "100%")"},
        {"a=%4", R"(error: invalid percent escape in "%4")"},
        {"a=%-1", R"(error: invalid percent escape in "%-1")"},
        {"a=%00", R"(error: invalid percent escape %00 in "%00")"},
        {"a=%E9", R"(error: percent escapes in "%E9" are not valid UTF-8)"},
        {"a=%C0%80", R"(error: percent escapes in "%C0%80" are not valid UTF-8)"},
        {"a=%ED%A0%80", R"(error: percent escapes in "%ED%A0%80" are not valid UTF-8)"},
        {"=1", "error: query string has a parameter without a name"},
        {"filter[a=1", R"(error: parameter "filter[a" has unbalanced brackets)"},
        {"filter[a]b=1", R"(error: parameter "filter[a]b" has unbalanced brackets)"},
    });
}

TEST_F(QueryStringTest, EscapesComeOutInTheHostEncoding) {
    use_latin1();
    expect_meanings({{"\xE9=%C3%BC+\xDF", "filter=eq(\xE9,'\xFC \xDF')"}});
}

} // namespace entity_views
