// Invariant: a column counts as left out only if it gets exactly the table's own default. The statement's list of
// inserted columns will not do, since a SQL view's defaults are not in it.
#include "planner/assignments.h"

#include "pg/nodes.h"

namespace entity_views {
namespace {

// The rewriter has replaced DEFAULT by the default's expression, or by a NULL, with no place in the statement's text.
bool is_default(const Target &target, const Column &column, Node *value) {
    if (exprLocation(value) >= 0)
        return false;
    Relation relation = table_open(target.table.relid, NoLock);
    const Node *own = build_column_default(relation, column.number);
    table_close(relation, NoLock);
    if (own != nullptr)
        return equal(own, value);
    Node *bare = strip_implicit_coercions(value);
    return IsA(bare, Const) && castNode(Const, bare)->constisnull;
}

// The expressions that a column takes its values from: one for each row of a VALUES list, else its own.
Vec<Node **> cells_of(const Target &target, TargetEntry *entry) {
    Vec<Node **> cells;
    const Var *var = node_if(Var, entry->expr);
    const RangeTblEntry *source =
        var != nullptr && var->varattno > 0 ? rt_fetch(var->varno, target.query->rtable) : nullptr;
    for (List *row : each<List>(source != nullptr && source->rtekind == RTE_VALUES ? source->values_lists : NIL))
        cells.push(&each<Node>(row)[var->varattno - 1]);
    if (cells.empty())
        cells.push(reinterpret_cast<Node **>(&entry->expr));
    return cells;
}

Node *callers_value(const Target &target, const Column &column, const Variable &variable) {
    const VariableUse *use = use_variable(variable, {.type = column.base_type}, psprintf("field \"%s\"", column.name));
    Node *value = as_node(target.statement.parameters.for_variable(as_constant(use)));
    return coerce_to_target_type(nullptr, value, column.base_type, column.type, column.typmod, COERCION_ASSIGNMENT,
                                 COERCE_IMPLICIT_CAST, -1);
}

List *fill(const Target &target, List *assignments, const char *name, const Variable &variable) {
    const Column *column = target.table.column(name);
    if (column == nullptr || column->is_generated)
        return assignments;
    int position = 0;
    for (TargetEntry *entry : each<TargetEntry>(assignments)) {
        if (entry->resjunk || entry->resno > column->number)
            break;
        if (entry->resno == column->number) {
            for (Node **cell : cells_of(target, entry)) {
                if (is_default(target, *column, *cell))
                    *cell = callers_value(target, *column, variable);
            }
            return assignments;
        }
        position++;
    }
    return list_insert_nth(
        assignments, position,
        makeTargetEntry(as_expr(callers_value(target, *column, variable)), column->number, pstrdup(name), false));
}

} // namespace

Strings assigned_columns(const Target &target, CmdType command, List *assignments) {
    Strings names;
    for (TargetEntry *entry : each<TargetEntry>(assignments)) {
        const Column *column = target.table.columns.find([&](const Column &c) { return c.number == entry->resno; });
        if (entry->resjunk || column == nullptr)
            continue;
        const auto is_given = [&](Node **cell) { return !is_default(target, *column, *cell); };
        if (command != CMD_INSERT || cells_of(target, entry).any(is_given))
            names.push(column->name);
    }
    return names;
}

List *fill_scope_columns(const Target &target, List *assignments) {
    const Entity &entity = *target.table.entity;
    if (entity.tenant_column != nullptr)
        assignments = fill(target, assignments, entity.tenant_column, current_tenant_variable);
    if (entity.owner_column != nullptr && target.access.has_user)
        assignments = fill(target, assignments, entity.owner_column, current_user_variable);
    return assignments;
}

} // namespace entity_views
