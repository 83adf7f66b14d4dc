// Objects, lists and text that live in the host's arena and are never destroyed.
#pragma once

#include "lang/context.h"

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <type_traits>

namespace entity_views::lang {

// Room for `count` objects, not yet constructed.
template <typename T> T *allocate(Host &host, size_t count) {
    static_assert(std::is_trivially_destructible_v<T> && alignof(T) <= alignof(int64_t));
    return static_cast<T *>(host.allocate(host.state, std::max<size_t>(count, 1) * sizeof(T)));
}

template <typename T> T *make(Host &host, const T &value) {
    return std::construct_at(allocate<T>(host, 1), value);
}

// Growing moves the items, so a pointer to one is good only until the next addition.
template <typename T> class Vector {
  public:
    explicit Vector(Host &host, size_t expected = 4) : host_(&host), expected_(expected) {}

    T &push(const T &item) {
        make_room(1);
        return *std::construct_at(items_ + size_++, item);
    }

    void append(std::span<const T> items) {
        make_room(items.size());
        std::uninitialized_copy(items.begin(), items.end(), items_ + size_);
        size_ += items.size();
    }

    [[nodiscard]] std::span<T> span() const { return {items_, size_}; }
    [[nodiscard]] size_t size() const { return size_; }
    [[nodiscard]] bool empty() const { return size_ == 0; }

  private:
    void make_room(size_t more) {
        if (items_ != nullptr && size_ + more <= capacity_)
            return;
        capacity_ = std::max({size_ + more, capacity_ * 2, expected_});
        T *grown = allocate<T>(*host_, capacity_);
        if (items_ != nullptr)
            std::uninitialized_copy_n(items_, size_, grown);
        items_ = grown;
    }

    Host *host_;
    size_t expected_;
    T *items_ = nullptr;
    size_t size_ = 0;
    size_t capacity_ = 0;
};

class TextBuffer {
  public:
    explicit TextBuffer(Host &host, size_t expected = 64) : bytes_(host, expected) {}

    void add(char c) { bytes_.push(c); }
    void add(std::string_view text) { bytes_.append(text); }
    [[nodiscard]] std::string_view view() const { return {bytes_.span().data(), bytes_.size()}; }

  private:
    Vector<char> bytes_;
};

// For loops whose length the input decides.
inline void check_interrupts(Host &host, size_t iteration) {
    if (iteration % 1024 == 1023 && host.check_interrupts != nullptr)
        host.check_interrupts();
}

} // namespace entity_views::lang
