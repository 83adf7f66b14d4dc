#include "compile/predicate.h"

#include "pg/host.h"
#include "pg/nodes.h"

namespace entity_views {
namespace {

bool lists_conditions(const Filter *filter) {
    return filter->is_validate ||
           (filter->kind == Filter::Kind::And && std::ranges::any_of(filter->children, lists_conditions));
}

// What is ANDed with a `validate` list counts as further conditions of it.
const Filter *without_user_conditions(const Filter *filter) {
    if (!lists_conditions(filter))
        return mentions_user(*filter) ? make<Filter>() : filter;
    Vec<const Filter *> kept;
    for (const Filter *condition : filter->children) {
        const Filter *rest = without_user_conditions(condition);
        if (!is_no_filter(*rest))
            kept.push(rest);
    }
    return make(Filter{.children = {kept.begin(), kept.end()}});
}

// Hops are added after the rewriter has run, so the policies of a table that is no entity would be skipped.
void refuse_foreign_policies(Catalog &catalog, Oid relid, const Table &start) {
    const Table &table = catalog.described(relid);
    if (table.entity == nullptr && check_enable_rls(relid, start.owner, true) == RLS_ENABLED)
        fail(errcode_forbidden,
             psprintf("a rule on %s reads %s, whose row security applies to the rule's owner", start.label(),
                      table.label()),
             "Register the second table as an entity, or give it the same owner and NO FORCE ROW LEVEL SECURITY.");
}

template <typename Build>
const Predicate &cached_predicate(Catalog &catalog, const Entity &entity, std::string_view key, Build build) {
    if (const Predicate *known = catalog.predicates.find(key))
        return *known;
    Sql sql;
    const Scope scope = {&catalog.described(entity.relid), sql.new_alias()};
    const char *condition = build(sql, scope);
    const Predicate compiled = analyze_condition(catalog, sql, scope, condition);
    return *catalog.predicates.put(
        key, in_context(catalog.context, [&] {
            return make(Predicate{copy_of(compiled.expression), copy_of(compiled.variables), compiled.has_hops});
        }));
}

} // namespace

const char *rule_sql(Sql &sql, Catalog &catalog, const Scope &scope, const Rule &rule, RulePart part,
                     const PredicateOptions &options) {
    if (rule.check == nullptr)
        part = RulePart::Filter;
    const Jsonb *source = part == RulePart::Check ? rule.check : rule.filter;
    if (source == nullptr)
        return nullptr;
    const Filter *filter = call_lang(parse_filter, json_from(source), FilterUse::Rule);
    if (options.skips_user)
        filter = without_user_conditions(filter);
    Names names = Names::for_stored_rule(catalog, part, rule.reach, rule.bindings);
    return is_no_filter(*filter) ? nullptr : condition_sql(sql, names, scope, *filter, options.condition);
}

Predicate analyze_condition(Catalog &catalog, const Sql &sql, const Scope &scope, const char *condition) {
    Predicate predicate = {};
    if (condition == nullptr)
        return predicate;
    // Looking a name up takes USAGE on its schema, which the caller need not have. Analysis runs no user's code.
    const Query *query = as_role(BOOTSTRAP_SUPERUSERID, 0, [&] {
        return sql.analyze(psprintf("SELECT FROM %s %s WHERE %s", scope.table->sql_name, scope.alias, condition),
                           &predicate.variables);
    });
    predicate.expression = query->jointree->quals;
    every_node(predicate.expression, [&](Node *node, int) {
        Query *hop = node_if(Query, node);
        for (RangeTblEntry *rte : each<RangeTblEntry>(hop != nullptr ? hop->rtable : NIL)) {
            if (rte->rtekind != RTE_RELATION)
                continue;
            refuse_foreign_policies(catalog, rte->relid, *scope.table);
            permissions_of(hop, rte)->checkAsUser = scope.table->owner;
            mark_handled(rte);
            predicate.has_hops = true;
        }
    });
    return predicate;
}

const Predicate &rule_predicate(Catalog &catalog, const Rule &rule, RulePart part, const PredicateOptions &options) {
    static const Predicate every_row = {};
    if (rule.filter == nullptr && (part == RulePart::Filter || rule.check == nullptr))
        return every_row;
    const int64 variant = static_cast<int64>(part) << 24 | static_cast<int64>(options.condition.shape) << 16 |
                          static_cast<int64>(options.condition.tenant) << 8 | static_cast<int64>(options.skips_user);
    return cached_predicate(
        catalog, *catalog.entity(rule.entity_id), joined_key({rule.digest, key_of(variant)}),
        [&](Sql &sql, const Scope &scope) { return rule_sql(sql, catalog, scope, rule, part, options); });
}

const Predicate &tenant_predicate(Catalog &catalog, const Entity &entity) {
    return cached_predicate(catalog, entity, joined_key({"tenant", key_of(entity.id)}),
                            [&](Sql &sql, const Scope &scope) {
                                return scope_sql(sql, scope, entity.tenant_column, current_tenant_variable);
                            });
}

const Predicate &owner_predicate(Catalog &catalog, const Entity &entity) {
    return cached_predicate(catalog, entity, joined_key({"owner", key_of(entity.id)}),
                            [&](Sql &sql, const Scope &scope) {
                                return scope_sql(sql, scope, entity.owner_column, current_user_variable);
                            });
}

} // namespace entity_views
