// Invariant: the tripwire is removed only from a relation whose rules are applied in the same step.
#include "planner/policies.h"

#include "catalog/describe.h"
#include "pg/nodes.h"

namespace entity_views {
namespace {

// The rewriter has finished, so views and policies inside a policy's subqueries are ours to expand.
void rewrite_subqueries(Node *node) {
    if (SubLink *link = node_if(SubLink, node)) {
        Query *subquery = castNode(Query, link->subselect);
        AcquireRewriteLocks(subquery, true, false);
        link->subselect = static_cast<Node *>(linitial(QueryRewrite(subquery)));
        node = link->testexpr;
    }
    if (node != nullptr)
        any_child(node, [](Node *child) {
            rewrite_subqueries(child);
            return false;
        });
}

void check_as_current_user(Node *tree) {
    every_node(tree, [](Node *node, int) {
        Query *query = node_if(Query, node);
        for (RangeTblEntry *rte : each<RangeTblEntry>(query != nullptr ? query->rtable : NIL)) {
            if (rte->rtekind == RTE_RELATION)
                permissions_of(query, rte)->checkAsUser = InvalidOid;
        }
    });
}

} // namespace

int remove_tripwire(const Target &target) {
    const Oid tripwire = target.installation().tripwire;
    RangeTblEntry *rte = target.rte();
    // Each group of policies ends with the OR of the permissive ones, which holds the tripwire. That OR goes as a
    // whole: a permissive policy could only widen what the rules allow.
    List *kept = NIL;
    int from_policies = 0;
    for (Node *condition : each<Node>(rte->securityQuals)) {
        if (calls_function(condition, tripwire))
            from_policies = list_length(kept);
        else
            kept = lappend(kept, condition);
    }
    rte->securityQuals = kept;

    if (target.index == target.query->resultRelation) {
        kept = NIL;
        for (WithCheckOption *check : each<WithCheckOption>(target.query->withCheckOptions)) {
            if (check->kind == WCO_VIEW_CHECK || !calls_function(check->qual, tripwire))
                kept = lappend(kept, check);
        }
        target.query->withCheckOptions = kept;
    }
    return from_policies;
}

void add_skipped_policies(const Target &target) {
    RangeTblEntry *rte = target.rte();
    auto *permissions = permissions_of(target.query, rte);
    const Oid checked_as = permissions->checkAsUser;
    if (!target.table.has_other_policies || check_enable_rls(rte->relid, checked_as, true) == RLS_ENABLED)
        return;

    // A predefined role stands in for one that bypasses: it owns nothing, so it gets the policies that are for all.
    const bool bypasses = check_enable_rls(rte->relid, InvalidOid, true) != RLS_ENABLED;
    permissions->checkAsUser = bypasses ? ROLE_PG_SIGNAL_BACKEND : InvalidOid;
    List *conditions = NIL;
    List *checks = NIL;
    bool has_row_security = false;
    bool has_subqueries = false;
    get_row_security_policies(target.query, rte, target.index, &conditions, &checks, &has_row_security,
                              &has_subqueries);
    permissions->checkAsUser = checked_as;

    for (List *added : {conditions, checks}) {
        check_as_current_user(as_node(added));
        rewrite_subqueries(as_node(added));
    }
    rte->securityQuals = list_concat(conditions, rte->securityQuals);
    target.query->withCheckOptions = list_concat(checks, target.query->withCheckOptions);
    target.query->hasSubLinks |= has_subqueries;
}

} // namespace entity_views
