#include "compile/names.h"

#include "pg/host.h"

namespace entity_views {
namespace {

const char *caret_at(const PathStep &step) {
    return step.source.empty() ? nullptr : detail_from(call_lang(caret_lines, step.source, step.offset));
}

} // namespace

void fail_not_a_field(const Table &table, const Hop &hop, const char *hint, const char *detail) {
    fail(errcode_invalid, psprintf("\"%s\" is a relation of %s, not a field", hop.name, table.label()), hint, detail);
}

Names Names::for_caller(Judge &judge) {
    return {judge.catalog(), &judge};
}

Names Names::for_new_rule(Catalog &catalog, RulePart part, Reach reach) {
    Names names(catalog, nullptr);
    names.part_ = part;
    names.reach_ = reach;
    return names;
}

Names Names::for_stored_rule(Catalog &catalog, RulePart part, Reach reach, const Vec<Binding> &bindings) {
    Names names = for_new_rule(catalog, part, reach);
    names.is_stored_ = true;
    names.bindings_ = bindings;
    return names;
}

const Binding *Names::binding_of(const Table &table, std::string_view name, bool is_hop) const {
    return bindings_.find([&](const Binding &binding) {
        return binding.part == part_ && binding.scope == table.relid && name == binding.written &&
               is_hop == (binding.target != InvalidOid);
    });
}

const Column *Names::find_column(const Table &table, const PathStep &step) {
    if (!is_stored_)
        return entity_views::find_column(table, step.name);
    const Binding *binding = binding_of(table, step.name, false);
    return binding != nullptr && !binding->scope_columns.empty() ? table.column(binding->scope_columns[0]) : nullptr;
}

std::optional<Hop> Names::bound_hop(const Table &table, const PathStep &step) {
    const Binding *binding = binding_of(table, step.name, true);
    if (binding == nullptr)
        return {};
    for (const ForeignKey &key : table.foreign_keys) {
        const Hop hop = {&key, binding->to_many, binding->written};
        if ((hop.to_many ? key.parent : key.child) == table.relid && hop.target() == binding->target &&
            same(hop.own_columns(), binding->scope_columns) && same(hop.target_columns(), binding->target_columns))
            return hop;
    }
    fail(errcode_not_ready,
         psprintf("a rule follows the relation \"%s\" of %s, whose foreign key is missing", binding->written,
                  table.label()),
         "Add the foreign key again, or change the rule. check_protection() lists such rules.");
}

std::optional<Hop> Names::find_hop(const Table &table, const PathStep &step) {
    if (is_stored_)
        return bound_hop(table, step);
    const Vec<Hop> hops = find_hops(catalog, table, step.name, !is_rule());
    if (hops.size() <= 1)
        return hops.empty() ? std::optional<Hop>() : hops[0];
    Strings candidates;
    for (const Hop &hop : hops)
        candidates.push(describe_hop(hop));
    fail(errcode_invalid,
         psprintf("relation \"%s\" of %s is ambiguous: it could be %s", excerpt(step.name), table.label(),
                  join(candidates, " or ")),
         "Reach a parent by its key column, or name the foreign key in the entity's \"relations\" option.",
         caret_at(step));
}

bool Names::may_read(const Table &table, const Column &column) {
    return is_rule() || judge_->access(table).may_read(table, column);
}

bool Names::covers(const Table &table, const Rule &view) {
    return is_rule() || judge_->access(table).covers(view);
}

bool Names::may_cross(const Table &table, const Hop &hop) {
    const Table &target = catalog.described(hop.target());
    return hop.own_columns().all([&](const char *name) { return may_read(table, *table.column(name)); }) &&
           hop.target_columns().all([&](const char *name) { return may_read(target, *target.column(name)); });
}

void Names::require_readable(const Table &table, const Column &column) {
    if (may_read(table, column))
        return;
    judge_->access(table).require(Action::Read);
    fail(errcode_forbidden, psprintf("permission denied to read field \"%s\" of %s", column.name, table.label()),
         "A field can be filtered, sorted or grouped on only if one of the caller's permissions lists it.");
}

const char *Names::suggest(const Table &table, std::string_view name) {
    Strings candidates;
    for (const Column &column : table.columns) {
        if (may_read(table, column))
            candidates.push(column.name);
    }
    for (const Hop &hop : all_hops(catalog, table, !is_rule())) {
        if (may_cross(table, hop))
            candidates.push(hop.name);
    }
    return suggestion(name, candidates);
}

void Names::fail_unknown(const Table &table, const PathStep &step, const char *what) {
    const char *hint = is_stored_ ? nullptr : suggest(table, step.name);
    if (hint == nullptr && !is_rule() && !find_hops(catalog, table, step.name, false).empty())
        hint = "A query can follow a foreign key only to a registered entity.";
    if (hint == nullptr && !step.source.empty() && !is_stored_)
        hint = "Text goes in single quotes, and a variable starts with $.";
    fail(errcode_invalid, psprintf("%s \"%s\" does not exist on %s", what, excerpt(step.name), table.label()), hint,
         caret_at(step));
}

const Column &Names::column(const Table &table, PathStep &step) {
    const Column *column = find_column(table, step);
    if (column == nullptr) {
        if (const std::optional<Hop> hop = is_stored_ ? std::nullopt : find_hop(table, step);
            hop && may_cross(table, *hop))
            fail_not_a_field(table, *hop,
                             hop->to_many ? "Query the related entity instead."
                                          : psprintf("Name one of its fields, like %s.<field>.", hop->name),
                             caret_at(step));
        fail_unknown(table, step, "field");
    }
    require_readable(table, *column);
    if (is_rule() && binding_of(table, step.name, false) == nullptr) {
        Strings columns;
        columns.push(column->name);
        bindings_.push({part_, table.relid, c_string(step.name), columns, InvalidOid, {}, false});
    }
    if (respells && entity_views::find_column(table, step.name) != column)
        respellings.push({&step, column->name});
    return *column;
}

void Names::check_depth(int hops_so_far, const char *name) const {
    // A stored rule was within the limit when it was saved, and a lower one must not lock its users out.
    if (hops_so_far >= max_filter_depth && !is_stored_)
        fail(errcode_invalid,
             psprintf("relation \"%s\" is past the limit of %d hops (entity_views.max_filter_depth)", name,
                      max_filter_depth),
             "Shorten the path, or have a superuser raise the setting.");
}

// A rule reads with the owner's rights, so an admin's must not reach tables that are not that admin's to read.
void Names::check_reach(const Table &target, const PathStep &step) const {
    const bool is_tenanted = target.entity != nullptr && target.entity->tenant_column != nullptr;
    if (reach_ == Reach::All || (target.entity != nullptr && is_tenanted == (reach_ == Reach::Tenanted)))
        return;
    fail(errcode_forbidden,
         psprintf("permission denied to follow relation \"%s\" to %s", excerpt(step.name), target.label()),
         reach_ == Reach::Tenanted ? "The rules of a tenant's admin reach only entities that have a tenant column."
                                   : "The rules of a global admin reach only entities that have no tenant column.",
         caret_at(step));
}

void Names::respell(const Table &table, PathStep &step, const Hop &hop) {
    const auto means_hop = [&](std::string_view name) {
        const Vec<Hop> found = find_hops(catalog, table, name, false);
        return found.size() == 1 && found[0].same_as(hop);
    };
    if (means_hop(step.name))
        return;
    const Hop *today = all_hops(catalog, table, false).find([&](const Hop &other) {
        return other.same_as(hop) && means_hop(other.name);
    });
    respellings.push({&step, today != nullptr ? today->name : nullptr});
}

Hop Names::hop(const Table &table, PathStep &step, int hops_so_far) {
    const std::optional<Hop> hop = find_hop(table, step);
    if (!hop) {
        const Column *column = is_stored_ ? nullptr : find_column(table, step);
        if (column != nullptr && may_read(table, *column))
            fail(errcode_invalid, psprintf("field \"%s\" of %s is not a relation", column->name, table.label()),
                 "Only a foreign key leads to other fields. Check the spelling of the operator.", caret_at(step));
        fail_unknown(table, step, "relation");
    }
    check_depth(hops_so_far, hop->name);
    const Table &target = catalog.described(hop->target());
    check_reach(target, step);
    for (const char *name : hop->own_columns())
        require_readable(table, *table.column(name));
    for (const char *name : hop->target_columns())
        require_readable(target, *target.column(name));
    if (is_rule() && binding_of(table, step.name, true) == nullptr)
        bindings_.push({part_, table.relid, c_string(step.name), hop->own_columns(), hop->target(),
                        hop->target_columns(), hop->to_many});
    if (respells)
        respell(table, step, *hop);
    return *hop;
}

} // namespace entity_views
