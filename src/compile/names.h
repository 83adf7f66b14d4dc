// Resolves the names in a filter or query, on behalf of whoever wrote it.
#pragma once

#include "access/judge.h"
#include "compile/relations.h"
#include "lang/filter.h"

namespace entity_views {

class Names {
  public:
    // A caller's own query: it sees only entities, and may use only what it may read.
    static Names for_caller(Judge &judge);
    // A rule that is being saved. What each name means is kept in bindings().
    static Names for_new_rule(Catalog &catalog, RulePart part, Reach reach);
    // A stored rule: each name means what it meant then.
    static Names for_stored_rule(Catalog &catalog, RulePart part, Reach reach, const Vec<Binding> &bindings);

    Catalog &catalog;

    // These only look; they return nothing for an unknown name.
    const Column *find_column(const Table &table, const PathStep &step);
    std::optional<Hop> find_hop(const Table &table, const PathStep &step);

    // These raise 22023 for an unknown name, and 42501 for one that the author may not use.
    const Column &column(const Table &table, PathStep &step);
    Hop hop(const Table &table, PathStep &step, int hops_so_far);

    [[nodiscard]] bool is_rule() const { return judge_ == nullptr; }
    bool may_read(const Table &table, const Column &column);
    bool covers(const Table &table, const Rule &view);
    bool may_cross(const Table &table, const Hop &hop);
    void require_readable(const Table &table, const Column &column);
    void check_depth(int hops_so_far, const char *name) const;
    const char *suggest(const Table &table, std::string_view name);

    [[nodiscard]] const Vec<Binding> &bindings() const { return bindings_; }

    // With this set, the steps of a stored rule whose names now mean something else, or nothing, are collected.
    struct Respelling {
        PathStep *step;
        const char *name; // null if no name is unambiguous any more
    };
    bool respells = false;
    Vec<Respelling> respellings;

  private:
    Names(Catalog &catalog, Judge *judge) : catalog(catalog), judge_(judge) {}

    [[nodiscard]] const Binding *binding_of(const Table &table, std::string_view name, bool is_hop) const;
    std::optional<Hop> bound_hop(const Table &table, const PathStep &step);
    void check_reach(const Table &target, const PathStep &step) const;
    void respell(const Table &table, PathStep &step, const Hop &hop);
    [[noreturn]] void fail_unknown(const Table &table, const PathStep &step, const char *what);

    Judge *judge_;
    bool is_stored_ = false;
    RulePart part_ = RulePart::Filter;
    Reach reach_ = Reach::All;
    Vec<Binding> bindings_;
};

[[noreturn]] void fail_not_a_field(const Table &table, const Hop &hop, const char *hint, const char *detail = nullptr);

} // namespace entity_views
