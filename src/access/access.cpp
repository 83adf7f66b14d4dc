// The questions that an Access answers, and its refusals.
#include "access/judge.h"

#include "pg/errors.h"

namespace entity_views {

const char *name_of(CallerKind kind) {
    constexpr std::array<const char *, 4> names = {"operator", "admin", "user", "nobody"};
    return names[static_cast<size_t>(kind)];
}

void fail_without_identity(const char *what) {
    fail(errcode_forbidden, psprintf("permission denied to %s: no identity is set", what),
         "Call act_as() in this transaction, or set entity_views.user_id.");
}

void fail_without_tenant(const Entity &entity) {
    fail(errcode_forbidden, psprintf("permission denied for entity \"%s\": no tenant is set", entity.slug),
         "Give act_as() a tenant, or set entity_views.tenant_id.");
}

bool Access::allows(Action action) const {
    if (mode != Mode::Filtered)
        return mode == Mode::Unfiltered;
    if (kind == CallerKind::Nobody || (entity->tenant_column != nullptr && !has_tenant))
        return false;
    return !needs_rules || rules.any([&](const Rule *rule) { return rule->actions.has(action); });
}

Vec<const Rule *> Access::rules_for(Action action) const {
    Vec<const Rule *> found;
    for (const Rule *rule : rules) {
        if (rule->actions.has(action))
            found.push(rule);
    }
    return found;
}

bool Access::may_read(const Table &table, const Column &column) const {
    if (!allows(Action::Read))
        return false;
    return !needs_rules || table.in_key(column) ||
           rules.any([&](const Rule *rule) { return rule->actions.has(Action::Read) && rule->lists(column.name); });
}

bool Access::covers(const Rule &view) const {
    return !needs_rules || rules.any([&](const Rule *rule) { return same(rule->digest, view.digest); });
}

void Access::require(Action action) const {
    if (mode == Mode::Unfiltered)
        return;
    require_preloaded();
    if (mode == Mode::Locked)
        fail(errcode_not_found, "the entity was removed while this call was using it");
    if (kind == CallerKind::Nobody)
        fail_without_identity(psprintf("%s entity \"%s\"", verb_of(action), entity->slug));
    if (entity->tenant_column != nullptr && !has_tenant)
        fail_without_tenant(*entity);
    if (!allows(action))
        fail(errcode_forbidden, psprintf("permission denied to %s entity \"%s\"", verb_of(action), entity->slug),
             psprintf("None of the caller's roles grants \"%s\" on it. SELECT whoami() shows the roles.",
                      name_of(action)));
    if (!row_security)
        fail(errcode_forbidden, psprintf("query would be affected by the rules of entity \"%s\"", entity->slug),
             "With row_security off, unset the user, tenant and roles to reach the whole table.");
}

} // namespace entity_views
