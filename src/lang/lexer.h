// Splits an expression into tokens. It reads UTF-8, and converts what it hands out to the host's encoding.
#pragma once

#include "lang/errors.h"

namespace entity_views::lang {

struct Token {
    enum class Kind : uint8_t {
        End,
        Name,
        QuotedName,
        String,
        Number,
        Variable,
        And,
        Or,
        Not,
        In,
        Is,
        Null,
        True,
        False,
        Equal,
        NotEqual,
        Less,
        LessOrEqual,
        Greater,
        GreaterOrEqual,
        OpenParen,
        CloseParen,
        OpenBracket,
        CloseBracket,
        Comma,
        Dot,
        // No rule of the grammar takes these, so the parser reports them when it meets them.
        CurlyQuote,
        UnclosedQuote,
        Other,
    };

    Kind kind = Kind::End;
    std::string_view text = {}; // as written, in UTF-8
};

class Lexer {
  public:
    Lexer(Host &host, std::string_view source);

    [[nodiscard]] const Token &token() const { return token_; }
    void advance();

    // The text without its quotes, or a number as JSON writes it.
    std::string_view value(const Token &token);

    // Where the token starts in the source. Cheap when tokens are asked for in order.
    size_t source_offset(const Token &token);

    // An upper bound on the values in the list that the current token opens.
    [[nodiscard]] size_t count_list_values() const;

    // A syntax error at the current token.
    Failure fail_expected(std::string_view expected, std::string_view hint = {});

    // Adds caret lines to the error that was just set.
    Failure point_at(const Token &token);

  private:
    [[nodiscard]] Token scan(std::string_view rest) const;
    [[nodiscard]] size_t start_of(const Token &token) const { return token.text.data() - utf8_.data(); }

    Host &host_;
    std::string_view source_;
    std::string_view utf8_;
    Token token_;
    size_t tokens_read_ = 0;
    // One place, as an offset in `utf8_` and in `source_`.
    size_t mark_in_utf8_ = 0;
    size_t mark_in_source_ = 0;
};

// Whether `name` reads as a field in an expression without quotes.
bool is_plain_expression_name(std::string_view name);

} // namespace entity_views::lang
