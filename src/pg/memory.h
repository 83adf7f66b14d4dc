// Objects and containers in memory contexts. An error leaves by longjmp, so none of them has a destructor.
#pragma once

#include "pg/server.h"

namespace entity_views {

template <typename T> T *make(const T &value = T{}) {
    static_assert(std::is_trivially_destructible_v<T>);
    return new (palloc(sizeof(T))) T(value);
}

template <typename T> T *make_zeroed(size_t count) {
    static_assert(std::is_trivially_copyable_v<T>);
    return static_cast<T *>(palloc0(sizeof(T) * count)); // NOLINT(bugprone-sizeof-expression)
}

inline char *c_string(std::string_view text) {
    auto *copy = static_cast<char *>(palloc(text.size() + 1));
    std::copy(text.begin(), text.end(), copy);
    copy[text.size()] = '\0';
    return copy;
}

inline bool same(const char *a, const char *b) {
    return a != nullptr && b != nullptr && strcmp(a, b) == 0;
}

// A growing array, in the context that was current at its first push. Copies share their items.
template <typename T> class Vec {
    static_assert(std::is_trivially_destructible_v<T>);

  public:
    T &push(const T &item) {
        if (size_ == capacity_) {
            capacity_ = capacity_ == 0 ? 4 : capacity_ * 2;
            const size_t bytes = sizeof(T) * capacity_; // NOLINT(bugprone-sizeof-expression)
            items_ = static_cast<T *>(items_ == nullptr ? palloc(bytes) : repalloc(static_cast<void *>(items_), bytes));
        }
        return *new (&items_[size_++]) T(item);
    }
    [[nodiscard]] T *begin() const { return items_; }
    [[nodiscard]] T *end() const { return items_ + size_; }
    [[nodiscard]] int size() const { return size_; }
    [[nodiscard]] bool empty() const { return size_ == 0; }
    T &operator[](int index) const { return items_[index]; }

    template <typename Test> [[nodiscard]] T *find(Test test) const {
        T *found = std::find_if(begin(), end(), test);
        return found == end() ? nullptr : found;
    }
    template <typename Test> [[nodiscard]] bool any(Test test) const { return std::any_of(begin(), end(), test); }
    template <typename Test> [[nodiscard]] bool all(Test test) const { return std::all_of(begin(), end(), test); }

  private:
    T *items_ = nullptr;
    int size_ = 0;
    int capacity_ = 0;
};

using Strings = Vec<const char *>;

bool contains(const Strings &strings, const char *wanted);
bool same(const Strings &a, const Strings &b);
const char *join(const Strings &strings, const char *separator);
// "a", "b", "c"
const char *quoted_list(const Strings &strings);

// A hash table from byte strings to pointers. It copies its keys into its context.
class RawMap {
  public:
    RawMap() = default;
    explicit RawMap(MemoryContext context) : context_(context) {}
    [[nodiscard]] void *find(std::string_view key) const;
    void put(std::string_view key, void *value);

  private:
    MemoryContext context_ = nullptr;
    HTAB *table_ = nullptr;
};

template <typename T> class Map {
  public:
    Map() = default;
    explicit Map(MemoryContext context) : map_(context) {}
    [[nodiscard]] T *find(std::string_view key) const { return static_cast<T *>(map_.find(key)); }
    T *put(std::string_view key, T *value) {
        map_.put(key, const_cast<std::remove_const_t<T> *>(value));
        return value;
    }

  private:
    RawMap map_;
};

// The bytes of a value without padding, as a key.
template <typename T> std::string_view key_of(const T &value) {
    static_assert(std::has_unique_object_representations_v<T>);
    return {reinterpret_cast<const char *>(&value), sizeof(T)};
}

template <typename Work> auto in_context(MemoryContext context, Work work) {
    MemoryContext previous = MemoryContextSwitchTo(context);
    auto result = work();
    MemoryContextSwitchTo(previous);
    return result;
}

// Calls `callback` when `context` is reset or deleted, which also happens after an error.
void on_reset(MemoryContext context, MemoryContextCallbackFunction callback, void *argument);

} // namespace entity_views
