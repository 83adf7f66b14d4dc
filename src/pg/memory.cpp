#include "pg/memory.h"

namespace entity_views {
namespace {

struct MapEntry {
    std::string_view key;
    void *value;
};

uint32 hash_key(const void *key, Size) {
    const auto *bytes = static_cast<const std::string_view *>(key);
    return hash_bytes(reinterpret_cast<const unsigned char *>(bytes->data()), static_cast<int>(bytes->size()));
}

int compare_keys(const void *a, const void *b, Size) {
    return *static_cast<const std::string_view *>(a) == *static_cast<const std::string_view *>(b) ? 0 : 1;
}

} // namespace

bool contains(const Strings &strings, const char *wanted) {
    return strings.any([&](const char *string) { return same(string, wanted); });
}

bool same(const Strings &a, const Strings &b) {
    return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](const char *x, const char *y) { return same(x, y); });
}

const char *join(const Strings &strings, const char *separator) {
    if (strings.size() == 1)
        return strings[0];
    size_t length = 1;
    for (const char *string : strings)
        length += strlen(string) + strlen(separator);
    auto *joined = static_cast<char *>(palloc(length));
    char *end = joined;
    *end = '\0';
    for (int i = 0; i < strings.size(); i++)
        end = stpcpy(i == 0 ? end : stpcpy(end, separator), strings[i]);
    return joined;
}

const char *quoted_list(const Strings &strings) {
    return psprintf("\"%s\"", join(strings, "\", \""));
}

void *RawMap::find(std::string_view key) const {
    if (table_ == nullptr)
        return nullptr;
    auto *entry = static_cast<MapEntry *>(hash_search(table_, &key, HASH_FIND, nullptr));
    return entry != nullptr ? entry->value : nullptr;
}

void RawMap::put(std::string_view key, void *value) {
    if (table_ == nullptr) {
        HASHCTL options = {};
        options.keysize = sizeof(std::string_view);
        options.entrysize = sizeof(MapEntry);
        options.hash = hash_key;
        options.match = compare_keys;
        options.hcxt = context_;
        table_ = hash_create("entity_views map", 16, &options, HASH_ELEM | HASH_FUNCTION | HASH_COMPARE | HASH_CONTEXT);
    }
    auto *entry = static_cast<MapEntry *>(hash_search(table_, &key, HASH_FIND, nullptr));
    if (entry == nullptr) {
        const std::string_view kept = {in_context(context_, [&] { return c_string(key); }), key.size()};
        entry = static_cast<MapEntry *>(hash_search(table_, &kept, HASH_ENTER, nullptr));
    }
    entry->value = value;
}

void on_reset(MemoryContext context, MemoryContextCallbackFunction callback, void *argument) {
    auto *entry = static_cast<MemoryContextCallback *>(MemoryContextAllocZero(context, sizeof(MemoryContextCallback)));
    entry->func = callback;
    entry->arg = argument;
    MemoryContextRegisterResetCallback(context, entry);
}

} // namespace entity_views
