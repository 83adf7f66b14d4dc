#include "lang/context.h"

#include "lang/text.h"

#include <array>

namespace entity_views {

using namespace lang;

namespace {

// Twice the longest identifier. Nothing longer is a misspelling, which keeps the comparison cheap.
constexpr size_t longest_name = 128;

// Insertions, deletions, replacements and swaps of neighbours, ignoring case.
size_t edit_distance(std::string_view a, std::string_view b) {
    std::array<std::array<size_t, longest_name + 1>, 3> rows{};
    for (size_t j = 0; j <= b.size(); j++)
        rows[0][j] = j;
    for (size_t i = 1; i <= a.size(); i++) {
        auto &row = rows[i % 3];
        const auto &above = rows[(i + 2) % 3];
        const auto &two_above = rows[(i + 1) % 3];
        row[0] = i;
        for (size_t j = 1; j <= b.size(); j++) {
            char x = to_lower(a[i - 1]);
            char y = to_lower(b[j - 1]);
            row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (x == y ? 0 : 1)});
            if (i > 1 && j > 1 && x == to_lower(b[j - 2]) && y == to_lower(a[i - 2]))
                row[j] = std::min(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[a.size() % 3][b.size()];
}

// A tab or a control character would push the text away from its caret.
void add_printable(TextBuffer &out, std::string_view text) {
    for (char c : text)
        out.add(static_cast<unsigned char>(c) < ' ' ? ' ' : c);
}

} // namespace

std::string_view nearest_name(std::string_view name, std::span<const std::string_view> candidates) {
    if (name.empty() || name.size() > longest_name)
        return {};
    size_t tolerance = name.size() == 1 ? 0 : std::clamp<size_t>(name.size() / 3, 1, 3);
    std::string_view best;
    size_t best_distance = tolerance + 1;
    for (std::string_view candidate : candidates) {
        size_t gap = std::max(name.size(), candidate.size()) - std::min(name.size(), candidate.size());
        if (gap >= best_distance || candidate.size() > longest_name)
            continue;
        if (size_t distance = edit_distance(name, candidate); distance < best_distance) {
            best = candidate;
            best_distance = distance;
        }
    }
    return best;
}

std::string_view caret_lines(Host &host, std::string_view source, size_t offset) {
    constexpr size_t most_before = 60;
    constexpr size_t most_after = 40;
    constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
    constexpr std::string_view ellipsis = "...";

    offset = std::min(offset, source.size());
    std::string_view before = source.substr(0, offset);
    std::string_view after = source.substr(offset);
    if (size_t line_break = before.find_last_of("\r\n"); line_break != std::string_view::npos)
        before.remove_prefix(line_break + 1);
    before = to_utf8(host, before);
    after = to_utf8(host, after.substr(0, after.find_first_of("\r\n")));
    if (before.starts_with(byte_order_mark))
        before.remove_prefix(byte_order_mark.size());

    std::string_view head = last_characters(before, most_before);
    std::string_view tail = first_characters(after, most_after);
    TextBuffer out(host);
    if (head.size() < before.size())
        out.add(ellipsis);
    add_printable(out, head);
    size_t column = count_characters(out.view());
    add_printable(out, tail);
    if (tail.size() < after.size())
        out.add(ellipsis);
    out.add('\n');
    for (size_t i = 0; i < column; i++)
        out.add(' ');
    out.add('^');
    return from_utf8(host, out.view());
}

} // namespace entity_views
