#include "lang/name_list.h"

#include "lang/field.h"

namespace entity_views {

namespace lang {

namespace {

class SortReader {
  public:
    SortReader(Host &host, bool descending, EntryCounter &counter)
        : host_(host), descending_(descending), counter_(counter), keys_(host) {}

    bool read(const Json &source) {
        for (const Json &item : as_list(source)) {
            bool valid = item.kind == Json::Kind::Object
                             ? object(item)
                             : for_each_name(host_, "sort", item.kind == Json::Kind::String ? item : only(item),
                                             [&](std::string_view text) { return key(text, std::nullopt); });
            if (!valid)
                return false;
        }
        return true;
    }

    [[nodiscard]] std::span<const SortKey> keys() const { return keys_.span(); }

  private:
    // As a list of one, so that a nested list is refused like any other value that is no name.
    static Json only(const Json &item) { return json_array({&item, 1}); }

    bool object(const Json &source) {
        static constexpr std::string_view known[] = {"field", "order"};
        for (const JsonMember &member : source.members()) {
            if (std::ranges::find(known, member.key) == std::end(known))
                return fail_unknown_key(host_, member.key, "a sort key", known);
        }
        const Json *field = source.find("field");
        if (field == nullptr || field->kind != Json::Kind::String)
            return fail(host_, {"sort key has no field"}, R"(Write it as {"field": "name", "order": "desc"}.)");
        std::optional<bool> descending;
        const Json *order = source.find("order");
        if (order != nullptr && order->kind != Json::Kind::Null && !parse_direction(host_, *order, descending))
            return false;
        return key(field->text, descending);
    }

    bool key(std::string_view written, std::optional<bool> stated) {
        std::string_view name = trim(written);
        std::optional<bool> by_sign;
        if (name.starts_with('-') || name.starts_with('+')) {
            by_sign = name[0] == '-';
            name.remove_prefix(1);
        }
        std::optional<bool> by_suffix;
        if (size_t colon = name.find_last_of(":\""); colon != std::string_view::npos && name[colon] == ':') {
            if (!parse_direction(host_, json_string(trim(name.substr(colon + 1))), by_suffix))
                return false;
            name = name.substr(0, colon);
        }
        for (std::optional<bool> direction : {by_sign, by_suffix}) {
            if (direction && stated && *direction != *stated)
                return fail(host_, {"sort key ", quoted(host_, written), " has two directions"}, "Keep one of them.");
            stated = direction ? direction : stated;
        }
        // A URL's "+name" arrives as " name".
        SortKey key{.field = {}, .descending = stated.value_or(descending_ && !written.starts_with(' '))};
        if (!counter_.add(host_) || !parse_field(host_, trim(name), key.field))
            return false;
        keys_.push(key);
        return true;
    }

    Host &host_;
    bool descending_;
    EntryCounter &counter_;
    Vector<SortKey> keys_;
};

} // namespace

size_t end_of_name(std::string_view text) {
    bool in_quotes = false;
    size_t end = 0;
    for (; end < text.size() && (in_quotes || text[end] != ','); end++)
        in_quotes = in_quotes != (text[end] == '"');
    return end;
}

bool parse_field_list(Host &host, std::string_view key, const Json &source, EntryCounter &counter,
                      std::span<const Field> &out) {
    Vector<Field> fields(host);
    bool valid = for_each_name(host, key, source, [&](std::string_view name) {
        return counter.add(host) && parse_field(host, trim(name), fields.push({}));
    });
    out = fields.span();
    return valid;
}

bool parse_direction(Host &host, const Json &source, std::optional<bool> &descending) {
    static constexpr std::string_view directions[] = {"desc", "asc"};
    descending = equals_ignoring_case(source.text, "desc");
    return *descending || equals_ignoring_case(source.text, "asc") ||
           fail(host, {"unknown sort order ", describe(host, source)}, suggest(host, source.text, directions));
}

bool parse_sort_keys(Host &host, const Json &source, bool descending, EntryCounter &counter,
                     std::span<const SortKey> &out) {
    SortReader reader(host, descending, counter);
    bool valid = reader.read(source);
    out = reader.keys();
    return valid;
}

} // namespace lang

using namespace lang;

std::optional<std::span<const SortKey>> parse_sort(Host &host, const Json &source) {
    EntryCounter counter("sort keys");
    std::span<const SortKey> keys;
    if (source.kind != Json::Kind::Null && !parse_sort_keys(host, source, false, counter, keys))
        return std::nullopt;
    return keys;
}

const Json *print_sort(Host &host, std::span<const SortKey> sort) {
    Vector<Json> keys(host, sort.size());
    for (const SortKey &key : sort) {
        TextBuffer text(host);
        text.add(key.descending ? "-" : "");
        print_field(text, key.field, is_plain_list_name);
        keys.push(json_string(text.view()));
    }
    return make(host, json_array(keys.span()));
}

} // namespace entity_views
