// The only file that sees RapidJSON.
//
// Its reader keeps objects with destructors on the stack, so the host is never called while it runs: it fills a list
// of tokens that was sized beforehand, and the tree is built from that list afterwards.
#include "lang/json.h"

#include "lang/errors.h"
#include "lang/json_values.h"

#include <rapidjson/reader.h>
#include <rapidjson/writer.h>

#include <array>
#include <cstring>

namespace entity_views {

using namespace lang;

namespace {

// Serves a RapidJSON stack from one block, which holds max_json_depth levels of the reader or of the writer.
class FixedStack {
  public:
    static constexpr size_t levels = max_json_depth + 2;
    static constexpr size_t bytes = levels * 2 * sizeof(size_t);

    void *Realloc(void * /*old*/, size_t /*old_size*/, size_t /*new_size*/) { return block_.data(); }
    static void Free(void * /*block*/) {}

  private:
    alignas(size_t) std::array<char, bytes> block_;
};

// The length of the JSON number that `text` starts with, or 0.
size_t number_length(std::string_view text) {
    auto digit_at = [&](size_t i) { return i < text.size() && is_digit(text[i]); };
    auto skip_digits = [&](size_t i) {
        while (digit_at(i))
            i++;
        return i;
    };
    size_t end = text.starts_with('-') ? 1 : 0;
    if (!digit_at(end))
        return 0;
    end = text[end] == '0' ? end + 1 : skip_digits(end);
    if (digit_at(end + 1) && text[end] == '.')
        end = skip_digits(end + 1);
    if (end + 1 < text.size() && to_lower(text[end]) == 'e') {
        size_t exponent = end + (text[end + 1] == '+' || text[end + 1] == '-' ? 2 : 1);
        if (digit_at(exponent))
            end = skip_digits(exponent);
    }
    return end;
}

bool is_number_character(char c) {
    return is_digit(c) || c == '-' || c == '+' || c == '.' || to_lower(c) == 'e';
}

// RapidJSON refuses a number too large for a double even when asked for its digits, so in the copy that it reads each
// number is a zero padded with spaces, and a malformed one is a character that no value starts with.
// Returns an upper bound on the number of keys and values.
size_t mask_numbers(std::string_view text, char *copy) {
    size_t tokens = 1;
    for (size_t i = 0; i < text.size(); i++) {
        char c = text[i];
        if (c == '"') {
            for (i++; i < text.size() && text[i] != '"'; i++)
                i += text[i] == '\\' ? 1 : 0;
        } else if (c == ',' || c == ':' || c == '[' || c == '{') {
            tokens++;
        } else if (c == '-' || is_digit(c)) {
            size_t length = 1;
            while (i + length < text.size() && is_number_character(text[i + length]))
                length++;
            std::memset(copy + i, ' ', length);
            copy[i] = number_length(text.substr(i, length)) == length ? '0' : '?';
            i += length - 1;
        }
    }
    return tokens;
}

struct Token {
    Json::Kind kind;
    uint32_t offset; // of a string or number
    uint32_t size;   // bytes of a string, entries of an array or object, or the value of a boolean
};

class TokenRecorder : public rapidjson::BaseReaderHandler<rapidjson::UTF8<>, TokenRecorder> {
  public:
    TokenRecorder(const char *text, Token *tokens) : text_(text), next_(tokens) {}

    bool Null() { return record(Json::Kind::Null, text_, 0); }
    bool Bool(bool value) { return record(Json::Kind::Bool, text_, value ? 1 : 0); }
    bool RawNumber(const char *at, unsigned /*size*/, bool /*copy*/) { return record(Json::Kind::Number, at, 0); }
    bool String(const char *at, unsigned size, bool /*copy*/) { return record(Json::Kind::String, at, size); }
    bool StartObject() { return open(Json::Kind::Object); }
    bool StartArray() { return open(Json::Kind::Array); }
    bool EndObject(unsigned size) { return close(size); }
    bool EndArray(unsigned size) { return close(size); }

  private:
    bool record(Json::Kind kind, const char *at, uint32_t size) {
        *next_++ = {kind, static_cast<uint32_t>(at - text_), size};
        return true;
    }

    bool open(Json::Kind kind) {
        if (depth_ == open_.size())
            return false;
        open_[depth_++] = next_;
        return record(kind, text_, 0);
    }

    bool close(uint32_t size) {
        open_[--depth_]->size = size;
        return true;
    }

    const char *text_;
    Token *next_;
    size_t depth_ = 0;
    std::array<Token *, max_json_depth> open_;
};

rapidjson::ParseResult record_tokens(char *copy, size_t size, Token *tokens) {
    constexpr unsigned flags =
        rapidjson::kParseIterativeFlag | rapidjson::kParseInsituFlag | rapidjson::kParseNumbersAsStringsFlag;
    FixedStack stack;
    rapidjson::GenericReader<rapidjson::UTF8<>, rapidjson::UTF8<>, FixedStack> reader(&stack, FixedStack::bytes);
    rapidjson::InsituStringStream stream(copy);
    TokenRecorder recorder(copy, tokens);
    rapidjson::ParseResult result = reader.Parse<flags>(stream, recorder);
    // RapidJSON takes a zero byte for the end.
    if (!result.IsError() && stream.Tell() != size)
        result.Set(rapidjson::kParseErrorDocumentRootNotSingular, stream.Tell());
    return result;
}

std::string_view expectation(rapidjson::ParseErrorCode code) {
    switch (code) {
    case rapidjson::kParseErrorDocumentRootNotSingular:
        return "the end of the input";
    case rapidjson::kParseErrorObjectMissName:
        return "a key in double quotes";
    case rapidjson::kParseErrorObjectMissColon:
        return R"(":")";
    case rapidjson::kParseErrorObjectMissCommaOrCurlyBracket:
        return R"("," or "}")";
    case rapidjson::kParseErrorArrayMissCommaOrSquareBracket:
        return R"("," or "]")";
    case rapidjson::kParseErrorStringUnicodeEscapeInvalidHex:
        return R"(four hexadecimal digits after "\u")";
    case rapidjson::kParseErrorStringUnicodeSurrogateInvalid:
        return "both halves of a surrogate pair";
    case rapidjson::kParseErrorStringEscapeInvalid:
    case rapidjson::kParseErrorStringInvalidEncoding:
        return "a valid escape sequence";
    case rapidjson::kParseErrorStringMissQuotationMark:
        return "a closing double quote";
    default:
        return "a value";
    }
}

Failure fail_too_deep(Host &host) {
    return fail(host,
                {"JSON is nested too deeply for the limit of ", integer_text(host, max_nesting), " levels of nesting"},
                "Flatten it.");
}

Failure fail_syntax(Host &host, std::string_view source, std::string_view utf8, rapidjson::ParseResult result) {
    if (result.Code() == rapidjson::kParseErrorTermination)
        return fail_too_deep(host);
    size_t offset = std::min(result.Offset(), utf8.size());
    while (offset > 0 && offset < utf8.size() && first_code_point(utf8.substr(offset)).size == 0)
        offset--;
    std::string_view before = utf8.substr(0, offset);
    char32_t found = first_code_point(utf8.substr(offset)).value;
    bool wrong_quote = found == '\'' || (found >= 0x2018 && found <= 0x201F);
    fail(host,
         {"invalid JSON at position ", integer_text(host, count_characters(before) + 1), ": expected ",
          expectation(result.Code())},
         wrong_quote ? "JSON takes straight double quotes, not single or curly quotes." : "");
    host.error.detail = caret_lines(host, source, from_utf8(host, before).size());
    return {};
}

// Recursion is bounded by the depth that TokenRecorder lets through.
class TreeBuilder {
  public:
    TreeBuilder(Host &host, std::string_view utf8, const char *unescaped, const Token *tokens)
        : host_(host), utf8_(utf8), unescaped_(unescaped), tokens_(tokens) {}

    bool read_value(Json &out) {
        const Token &token = take();
        out.kind = token.kind;
        switch (token.kind) {
        case Json::Kind::Null:
            break;
        case Json::Kind::Bool:
            out = json_bool(token.size != 0);
            break;
        case Json::Kind::Number:
            out.text = utf8_.substr(token.offset, number_length(utf8_.substr(token.offset)));
            break;
        case Json::Kind::String:
            return read_string(token, out.text);
        case Json::Kind::Array:
            return read_array(token.size, out);
        case Json::Kind::Object:
            return read_object(token.size, out);
        }
        return true;
    }

  private:
    const Token &take() {
        check_interrupts(host_, next_);
        return tokens_[next_++];
    }

    bool read_string(const Token &token, std::string_view &out) {
        std::string_view text(unescaped_ + token.offset, token.size);
        if (text.find('\0') != std::string_view::npos)
            return fail(host_, {R"(JSON string contains "\u0000")"}, "Remove it: text cannot hold that character.");
        if (!is_valid_utf8(text))
            return fail(host_, {"JSON string contains a lone surrogate or invalid UTF-8"},
                        "Write the character itself, or both halves of its surrogate pair.");
        out = from_utf8(host_, text);
        return true;
    }

    bool read_array(size_t size, Json &out) {
        Vector<Json> items(host_, size);
        while (items.size() < size) {
            if (!read_value(items.push({})))
                return false;
        }
        out = json_array(items.span());
        return true;
    }

    bool read_object(size_t size, Json &out) {
        Vector<JsonMember> members(host_, size);
        while (members.size() < size) {
            JsonMember &member = members.push({});
            if (!read_string(take(), member.key) || !read_value(member.value))
                return false;
        }
        out = json_object(members.span());
        return size < 2 || check_distinct_keys(members.span());
    }

    bool check_distinct_keys(std::span<const JsonMember> members) {
        Vector<std::string_view> keys(host_, members.size());
        for (const JsonMember &member : members)
            keys.push(member.key);
        std::span<std::string_view> sorted = keys.span();
        std::ranges::sort(sorted);
        auto duplicate = std::ranges::adjacent_find(sorted);
        return duplicate == sorted.end() ||
               fail(host_, {"duplicate key ", quoted(host_, *duplicate), " in a JSON object"},
                    R"(Give each key once. To put two conditions on one key, list them under "_and".)");
    }

    Host &host_;
    std::string_view utf8_;
    const char *unescaped_;
    const Token *tokens_;
    size_t next_ = 0;
};

struct OutputStream {
    using Ch = char;
    TextBuffer text;

    void Put(char c) { text.add(c); }
    void Flush() {}
};

// Without validation the writer copies bytes outside ASCII as they are, which suits any host encoding.
using Writer = rapidjson::Writer<OutputStream, rapidjson::UTF8<>, rapidjson::UTF8<>, FixedStack>;

void write_string(Writer &writer, std::string_view text) {
    writer.String(text.empty() ? "" : text.data(), text.size());
}

bool write_value(Writer &writer, const Json &value, int depth) {
    if (is_container(value) && depth == max_json_depth)
        return false;
    switch (value.kind) {
    case Json::Kind::Null:
        return writer.Null();
    case Json::Kind::Bool:
        return writer.Bool(value.text == "true");
    case Json::Kind::Number:
        return writer.RawValue(value.text.data(), value.text.size(), rapidjson::kNumberType);
    case Json::Kind::String:
        write_string(writer, value.text);
        return true;
    case Json::Kind::Array:
        writer.StartArray();
        for (const Json &item : value.items()) {
            if (!write_value(writer, item, depth + 1))
                return false;
        }
        return writer.EndArray();
    case Json::Kind::Object:
        writer.StartObject();
        for (const JsonMember &member : value.members()) {
            write_string(writer, member.key);
            if (!write_value(writer, member.value, depth + 1))
                return false;
        }
        return writer.EndObject();
    }
    return false;
}

} // namespace

std::span<const Json> Json::items() const {
    return {first_item, kind == Kind::Array ? size : 0};
}

std::span<const JsonMember> Json::members() const {
    return {first_member, kind == Kind::Object ? size : 0};
}

const Json *Json::find(std::string_view key) const {
    for (const JsonMember &member : members()) {
        if (member.key == key)
            return &member.value;
    }
    return nullptr;
}

const Json *parse_json(Host &host, std::string_view text) {
    if (!check_input_size(host, "JSON text", text))
        return nullptr;
    std::string_view utf8 = to_utf8(host, text);
    char *copy = allocate<char>(host, utf8.size() + 1);
    *std::ranges::copy(utf8, copy).out = '\0';
    std::memset(copy, ' ', leading_blanks(utf8));
    auto *tokens = allocate<Token>(host, mask_numbers(utf8, copy));

    if (rapidjson::ParseResult result = record_tokens(copy, utf8.size(), tokens); result.IsError())
        return fail_syntax(host, text, utf8, result);
    Json *root = make(host, Json{});
    return TreeBuilder(host, utf8, copy, tokens).read_value(*root) ? root : nullptr;
}

std::string_view print_json(Host &host, const Json &value) {
    FixedStack stack;
    OutputStream stream{TextBuffer(host)};
    // The writer calls the host as its output grows. It owns nothing, so it is never destroyed.
    alignas(Writer) std::array<std::byte, sizeof(Writer)> storage;
    auto *writer = new (storage.data()) Writer(stream, &stack, FixedStack::levels);
    if (write_value(*writer, value, 0))
        return stream.text.view();
    fail_too_deep(host);
    return {};
}

} // namespace entity_views
