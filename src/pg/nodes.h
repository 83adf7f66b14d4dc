// Typed access to the server's node trees, with lambdas for its walkers.
#pragma once

#include "pg/memory.h"

namespace entity_views {

template <typename T> Node *as_node(T *node) {
    return reinterpret_cast<Node *>(node);
}
template <typename T> Expr *as_expr(T *node) {
    return reinterpret_cast<Expr *>(node);
}
template <typename T> T *copy_of(const T *node) {
    return static_cast<T *>(copyObjectImpl(node));
}

// The node as a T if it is one, else null.
#define node_if(T, node) ((node) != nullptr && IsA(node, T) ? reinterpret_cast<T *>(node) : nullptr)

// For `for (T *item : each<T>(list))`. The list must not change meanwhile.
template <typename T> std::span<T *> each(const List *list) {
    static_assert(sizeof(ListCell) == sizeof(T *)); // NOLINT(bugprone-sizeof-expression)
    if (list == NIL)
        return {};
    return {reinterpret_cast<T **>(list->elements), static_cast<size_t>(list->length)};
}

inline List *list_of(std::initializer_list<void *> items) {
    List *list = NIL;
    for (void *item : items)
        list = lappend(list, item);
    return list;
}

// Gives a callback the type that this version's walkers declare.
template <typename Result> auto tree_callback(Result (*function)(Node *, void *)) {
#if PG_VERSION_NUM >= 160000
    return function;
#else
    return reinterpret_cast<Result (*)()>(reinterpret_cast<void (*)()>(function));
#endif
}

// Calls `visit(child)` for each direct child of a node or query, until one call returns true.
template <typename Visit> bool any_child(Node *node, Visit visit) {
    auto callback = tree_callback(+[](Node *child, void *context) -> bool {
        return child != nullptr && (*static_cast<Visit *>(context))(child);
    });
    if (Query *query = node_if(Query, node))
        return query_tree_walker(query, callback, &visit, 0);
    return expression_tree_walker(node, callback, &visit);
}

// Calls `visit(node, depth)` for a node and all below it, until one call returns true. The depth counts the queries
// entered, so a Var refers to the starting level when its varlevelsup equals it; start a Query itself at -1.
template <typename Visit> bool any_node(Node *node, const Visit &visit, int depth = 0) {
    if (node == nullptr)
        return false;
    if (visit(node, depth))
        return true;
    const int below = IsA(node, Query) ? depth + 1 : depth;
    return any_child(node, [&](Node *child) { return any_node(child, visit, below); });
}

template <typename Visit> void every_node(Node *node, const Visit &visit, int depth = 0) {
    any_node(
        node,
        [&](Node *found, int level) {
            visit(found, level);
            return false;
        },
        depth);
}

// A copy of a node or query in which each direct child is replaced by `change(child)`.
template <typename Change> Node *change_children(Node *node, Change change) {
    auto callback = tree_callback(+[](Node *child, void *context) -> Node * {
        return child == nullptr ? nullptr : (*static_cast<Change *>(context))(child);
    });
    if (Query *query = node_if(Query, node))
        return as_node(query_tree_mutator(query, callback, &change, 0));
    return expression_tree_mutator(node, callback, &change);
}

// The node as a column of the relation `index`, seen from `depth` queries further in; else null.
inline Var *var_of(Node *node, int index, int depth = 0) {
    Var *var = node_if(Var, node);
    return var != nullptr && var->varno == index && static_cast<int>(var->varlevelsup) == depth ? var : nullptr;
}

Node *strip_relabel(Node *node);

// In these, a null condition stands for "always true", and so does a null result.
Node *both(Node *a, Node *b);
Node *any_of(const Vec<Node *> &conditions);
Node *or_true(Node *condition);

// CASE WHEN condition THEN value ELSE otherwise END
Node *make_case(Node *condition, Node *value, Node *otherwise);
Node *make_call(Oid function, Oid result_type, List *arguments);
Node *make_text(const char *text);
Node *make_int4(int value);
Param *make_parameter(int number, Oid type);

// The operands of nested ANDs, or of an implicit-AND list.
List *conjuncts_of(Node *condition);

// Turns a range-table entry into a subquery in place.
void become_subquery(RangeTblEntry *rte, Query *subquery);

// Moves a relation's entry, with its privilege checks, into a new `SELECT FROM relation` that takes its place.
Query *push_into_subquery(Query *query, RangeTblEntry *rte);

} // namespace entity_views
