#include "fuzz_host.h"

#include <rapidjson/encodings.h>
#include <rapidjson/memorystream.h>

#include <csetjmp>
#include <cstdio>
#include <cstdlib>
#include <vector>

namespace entity_views::fuzz {

namespace {

// Every allocation is a block of its own, so that the sanitizer sees an overrun.
std::vector<void *> blocks;
std::jmp_buf on_untranslatable;

char *allocate(size_t bytes) {
    return static_cast<char *>(blocks.emplace_back(std::malloc(bytes)));
}

// Not the parsers' own check, which is under test.
bool is_utf8(std::string_view text) {
    rapidjson::MemoryStream in(text.data(), text.size());
    for (unsigned code_point = 0; in.Tell() < text.size();) {
        if (!rapidjson::UTF8<>::Decode(in, &code_point))
            return false;
    }
    return true;
}

std::string_view latin1_to_utf8(std::string_view text) {
    char *out = allocate(2 * text.size() + 1);
    size_t size = 0;
    for (unsigned char c : text) {
        if (c >= 0x80)
            out[size++] = static_cast<char>(0xC0 | c >> 6);
        out[size++] = static_cast<char>(c >= 0x80 ? 0x80 | (c & 0x3F) : c);
    }
    return {out, size};
}

std::string_view utf8_to_latin1(std::string_view text) {
    require(is_utf8(text), "only whole characters are converted", text);
    char *out = allocate(text.size() + 1);
    size_t size = 0;
    for (size_t i = 0; i < text.size(); i++) {
        auto c = static_cast<unsigned char>(text[i]);
        if (c > 0xC3)
            std::longjmp(on_untranslatable, 1);
        out[size++] = static_cast<char>(c >= 0x80 ? c << 6 | (text[++i] & 0x3F) : c);
    }
    return {out, size};
}

} // namespace

int run(const uint8_t *data, size_t size, void (*target)(Host &host, std::string_view input)) {
    const std::string_view input(reinterpret_cast<const char *>(data), size);
    // No text in the server holds a zero byte.
    if (input.find('\0') != std::string_view::npos)
        return 0;

    Host host{.allocate = [](void *, size_t bytes) -> void * { return allocate(bytes); }};
    if (!is_utf8(input)) {
        host.to_utf8 = latin1_to_utf8;
        host.from_utf8 = utf8_to_latin1;
    }
    if (setjmp(on_untranslatable) == 0)
        target(host, input);

    for (void *block : blocks)
        std::free(block);
    blocks.clear();
    return 0;
}

void broken(const char *promise, std::string_view evidence) {
    std::fprintf(stderr, "ERROR: broken promise: %s\n%.*s\n", promise, static_cast<int>(evidence.size()),
                 evidence.empty() ? "" : evidence.data());
    std::abort();
}

void check_and_clear_error(Host &host) {
    for (std::string_view text : {host.error.message, host.error.detail, host.error.hint}) {
        require(text.find('\0') == std::string_view::npos, "an error holds no zero byte", text);
        require(host.to_utf8 != nullptr || is_utf8(text), "an error is in the database's encoding", text);
        require(text.size() < 2048, "an error stays short", text);
    }
    host.error = {};
}

} // namespace entity_views::fuzz
