#include "lang/lexer.h"

#include "lang/variable.h"

#include <array>

namespace entity_views::lang {

namespace {

using Kind = Token::Kind;

constexpr auto keywords = std::to_array<Token>({
    {Kind::And, "and"},
    {Kind::Or, "or"},
    {Kind::Not, "not"},
    {Kind::In, "in"},
    {Kind::Is, "is"},
    {Kind::Null, "null"},
    {Kind::True, "true"},
    {Kind::False, "false"},
});

// A symbol comes before any other that it starts with.
constexpr auto symbols = std::to_array<Token>({
    {Kind::Equal, "=="},
    {Kind::Equal, "="},
    {Kind::OpenParen, "("},
    {Kind::CloseParen, ")"},
    {Kind::Comma, ","},
    {Kind::Dot, "."},
    {Kind::NotEqual, "!="},
    {Kind::NotEqual, "<>"},
    {Kind::LessOrEqual, "<="},
    {Kind::Less, "<"},
    {Kind::GreaterOrEqual, ">="},
    {Kind::Greater, ">"},
    {Kind::And, "&&"},
    {Kind::Or, "||"},
    {Kind::Not, "!"},
    {Kind::OpenBracket, "["},
    {Kind::CloseBracket, "]"},
});

bool is_curly_quote(char32_t c) {
    return c >= 0x2018 && c <= 0x201F;
}

bool is_name_character(char c) {
    return is_letter(c) || is_digit(c) || c == '$';
}

bool is_variable_character(char c) {
    return is_claim_character(c) || c == '.';
}

// The end of the run, from `at`, of ASCII characters that pass `accepts` and of others but blanks and curly quotes.
size_t word_end(std::string_view text, size_t at, bool (*accepts)(char)) {
    while (at < text.size()) {
        if (accepts(text[at])) {
            at++;
            continue;
        }
        if (is_ascii(text[at]))
            break;
        CodePoint next = first_code_point(text.substr(at));
        if (next.size == 0 || is_curly_quote(next.value) || leading_blanks(text.substr(at, next.size)) > 0)
            break;
        at += next.size;
    }
    return at;
}

Kind classify_word(std::string_view word) {
    for (const Token &keyword : keywords) {
        if (word.size() == keyword.text.size() && equals_ignoring_case(word, keyword.text))
            return keyword.kind;
    }
    return Kind::Name;
}

// The length of the number that `text` starts with, or 0. As in SQL, "+1", ".5", "5." and "007" are numbers.
size_t number_length(std::string_view text) {
    auto is_at = [&](size_t i, char c) { return i < text.size() && to_lower(text[i]) == c; };
    auto skip_sign = [&](size_t i) { return is_at(i, '-') || is_at(i, '+') ? i + 1 : i; };
    auto skip_digits = [&](size_t i) {
        while (i < text.size() && is_digit(text[i]))
            i++;
        return i;
    };
    size_t start = skip_sign(0);
    size_t point = skip_digits(start);
    size_t end = is_at(point, '.') ? skip_digits(point + 1) : point;
    if (point == start && end <= point + 1)
        return 0;
    if (size_t exponent = skip_sign(end + 1); is_at(end, 'e') && skip_digits(exponent) > exponent)
        end = skip_digits(exponent);
    return end;
}

std::string_view json_digits(Host &host, std::string_view number) {
    if (number[0] != '0' && std::ranges::all_of(number, is_digit))
        return number;
    std::string_view sign = number.starts_with('-') ? "-" : "";
    if (number.starts_with('-') || number.starts_with('+'))
        number.remove_prefix(1);
    size_t exponent = std::min(number.find_first_of("eE"), number.size());
    size_t point = std::min(number.find('.'), exponent);
    size_t first = std::min(number.find_first_not_of('0'), point);
    return concat(host, {sign, first == point ? "0" : number.substr(first, point - first),
                         exponent - point > 1 ? number.substr(point, exponent - point) : "", number.substr(exponent)});
}

Token scan_variable(std::string_view rest) {
    size_t end = word_end(rest, 1, is_variable_character);
    if (rest.substr(end).starts_with('(') && equals_ignoring_case(rest.substr(0, end), "$now"))
        end = std::min(rest.find(')', end), rest.size() - 1) + 1;
    return {Kind::Variable, rest.substr(0, end)};
}

} // namespace

Lexer::Lexer(Host &host, std::string_view source)
    : host_(host), source_(source), utf8_(to_utf8(host, source)), token_{Kind::End, utf8_.substr(0, 0)} {
    advance();
}

void Lexer::advance() {
    check_interrupts(host_, tokens_read_++);
    std::string_view rest = utf8_.substr(start_of(token_) + token_.text.size());
    token_ = scan(rest.substr(leading_blanks(rest)));
}

Token Lexer::scan(std::string_view rest) const {
    if (rest.empty())
        return {Kind::End, rest};
    char first = rest[0];
    if (first == '\'' || first == '"') {
        size_t close = closing_quote(rest, 0);
        if (close == std::string_view::npos)
            return {Kind::UnclosedQuote, rest};
        return {first == '"' ? Kind::QuotedName : Kind::String, rest.substr(0, close + 1)};
    }
    if (first == '$')
        return scan_variable(rest);
    if (size_t length = is_letter(first) ? 0 : number_length(rest); length > 0) {
        size_t end = word_end(rest, length, is_name_character);
        return {end == length ? Kind::Number : Kind::Other, rest.substr(0, end)};
    }
    if (size_t end = word_end(rest, 0, is_name_character); end > 0) {
        std::string_view word = rest.substr(0, end);
        return {token_.kind == Kind::Dot ? Kind::Name : classify_word(word), word};
    }
    for (const Token &symbol : symbols) {
        if (first == symbol.text[0] && rest.starts_with(symbol.text))
            return {symbol.kind, rest.substr(0, symbol.text.size())};
    }
    return {is_curly_quote(first_code_point(rest).value) ? Kind::CurlyQuote : Kind::Other,
            rest.substr(0, std::max<size_t>(first_code_point(rest).size, 1))};
}

std::string_view Lexer::value(const Token &token) {
    std::string_view text = token.text;
    if (token.kind == Kind::Number)
        return json_digits(host_, text);
    if (token.kind == Kind::String || token.kind == Kind::QuotedName)
        text = undouble_quotes(host_, text.substr(1, text.size() - 2), text[0]);
    return from_utf8(host_, text);
}

size_t Lexer::source_offset(const Token &token) {
    size_t start = start_of(token);
    if (start < mark_in_utf8_)
        mark_in_utf8_ = mark_in_source_ = 0;
    mark_in_source_ += from_utf8(host_, utf8_.substr(mark_in_utf8_, start - mark_in_utf8_)).size();
    mark_in_utf8_ = start;
    return mark_in_source_;
}

size_t Lexer::count_list_values() const {
    Lexer ahead = *this;
    size_t values = 1;
    for (; ahead.token_.kind != Kind::End; ahead.advance()) {
        if (ahead.token_.kind == Kind::CloseParen || ahead.token_.kind == Kind::CloseBracket)
            break;
        values += ahead.token_.kind == Kind::Comma ? 1 : 0;
    }
    return values;
}

Failure Lexer::fail_expected(std::string_view expected, std::string_view hint) {
    std::string_view text = from_utf8(host_, token_.text);
    std::string_view problem;
    if (token_.kind == Kind::CurlyQuote) {
        problem = concat(host_, {"curly quote ", text, " is not allowed"});
        hint = "Use straight quotes: ' around a string, \" around a field's name.";
    } else if (token_.kind == Kind::UnclosedQuote) {
        problem = concat(host_, {"expected a closing ", text.substr(0, 1), " for the quote that opens here"});
        hint = "To put a quote inside quotes, double it: 'O''Brien'.";
    } else {
        std::string_view found = token_.kind == Kind::End ? "the end of the expression" : quoted(host_, text);
        problem = concat(host_, {"expected ", expected, ", found ", found});
    }
    size_t position = count_characters(utf8_.substr(0, start_of(token_))) + 1;
    fail(host_, {"syntax error at position ", integer_text(host_, position), ": ", problem}, hint);
    return point_at(token_);
}

Failure Lexer::point_at(const Token &token) {
    host_.error.detail = caret_lines(host_, source_, source_offset(token));
    return {};
}

bool is_plain_expression_name(std::string_view name) {
    return !name.empty() && is_letter(name[0]) && std::ranges::all_of(name, is_name_character) &&
           classify_word(name) == Kind::Name;
}

} // namespace entity_views::lang
