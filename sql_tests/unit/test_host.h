// A host for the parsers, and a compact notation for the trees that they return.
#pragma once

#include "lang/query.h"

#include <gtest/gtest.h>

#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace entity_views {

// Every allocation is a block of its own, so that a sanitizer sees an overrun.
class LangTest : public testing::Test {
  protected:
    using Cases = std::initializer_list<std::pair<std::string, std::string>>;

    LangTest();

    void use_latin1();

    // These return the result in the notation of show(), or "error: " and the message.
    std::string json(const std::string &text);
    std::string filter(const std::string &source, FilterUse use = FilterUse::Read);
    std::string query(const std::string &text, FilterUse use = FilterUse::Read);
    std::string query_string(const std::string &text);

    void expect_filters(Cases cases, FilterUse use = FilterUse::Read);

    // An expression or JSON text.
    const Filter *parse(const std::string &source, FilterUse use = FilterUse::Read);

    [[nodiscard]] std::string failure() const { return "error: " + std::string(host.error.message); }

    // Clears the last error, and copies `text` to where it outlives the results.
    std::string_view input(const std::string &text);

    Host host;

  private:
    std::vector<std::unique_ptr<char[]>> blocks_;
};

// "and(eq(a,1),!in(b/c,['x',<user>]))": steps are joined by "/", "!" is negated and "~" ignores case.
std::string show(Host &host, const Filter &filter);
std::string show(Host &host, const QuerySpec &query);
std::string show(std::span<const SortKey> sort);

std::string repeat(const std::string &text, size_t count, const std::string &separator = "");

// `inside` wrapped `count` times.
std::string nest(const std::string &open, const std::string &inside, const std::string &close, size_t count);

} // namespace entity_views
