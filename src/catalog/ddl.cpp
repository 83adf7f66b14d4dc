// What the management functions and their event triggers need to know about tables, and SQL cannot tell them.
#include "pg/arguments.h"
#include "pg/nodes.h"

extern "C" {
#include "tcop/deparse_utility.h"
}

namespace entity_views {
namespace {

Datum table_array(const List *tables) {
    auto *values = static_cast<Datum *>(palloc(sizeof(Datum) * list_length(tables)));
    for (int i = 0; i < list_length(tables); i++)
        values[i] = ObjectIdGetDatum(list_nth_oid(tables, i));
    return PointerGetDatum(construct_array(values, list_length(tables), REGCLASSOID, sizeof(Oid), true, TYPALIGN_INT));
}

// The search path that the command ran under is gone by now. A namesake in another schema does no harm.
List *partitions_named(Oid parent, const char *name) {
    const List *partitions = find_inheritance_children(parent, NoLock);
    List *found = NIL;
    for (int i = 0; i < list_length(partitions); i++) {
        const char *candidate = get_rel_name(list_nth_oid(partitions, i));
        if (candidate != nullptr && strcmp(candidate, name) == 0)
            found = lappend_oid(found, list_nth_oid(partitions, i));
    }
    return found;
}

List *reparented_by_alter(const CollectedCommand &command) {
    const Oid table = command.d.alterTable.objectId;
    List *found = NIL;
    for (const CollectedATSubcmd *step : each<CollectedATSubcmd>(command.d.alterTable.subcmds)) {
        const AlterTableCmd *change = node_if(AlterTableCmd, step->parsetree);
        if (change == nullptr)
            continue;
        if (change->subtype == AT_AddInherit || change->subtype == AT_DropInherit)
            found = list_append_unique_oid(found, table);
        else if (change->subtype == AT_AttachPartition && get_rel_relkind(table) == RELKIND_PARTITIONED_TABLE)
            found = list_concat(found, partitions_named(table, castNode(PartitionCmd, change->def)->name->relname));
    }
    return found;
}

List *reparented_by(const CollectedCommand &command) {
    if (command.type == SCT_AlterTable)
        return reparented_by_alter(command);
    const bool creates_table = command.type == SCT_Simple && command.parsetree != nullptr &&
                               (IsA(command.parsetree, CreateStmt) || IsA(command.parsetree, CreateForeignTableStmt));
    if (creates_table && has_superclass(command.d.simple.address.objectId))
        return lappend_oid(NIL, command.d.simple.address.objectId);
    return NIL;
}

uint64 count_rows(SPIPlanPtr plan, Snapshot snapshot) {
    if (SPI_execute_snapshot(plan, nullptr, nullptr, snapshot, InvalidSnapshot, false, false, 0) != SPI_OK_SELECT)
        elog(ERROR, "entity_views.require_current() takes a SELECT");
    return SPI_processed;
}

} // namespace
} // namespace entity_views

using namespace entity_views;

EV_FUNCTION(ev_reparented_tables) {
    return table_array(reparented_by(*reinterpret_cast<const CollectedCommand *>(PG_GETARG_POINTER(0))));
}

EV_FUNCTION(ev_hold_table) {
    LockRelationOid(PG_GETARG_OID(0), AccessShareLock);
    PG_RETURN_VOID();
}

EV_FUNCTION(ev_lock_family) {
    const Oid root = PG_GETARG_OID(0);
    LockRelationOid(root, AccessExclusiveLock);
    if (!SearchSysCacheExists1(RELOID, ObjectIdGetDatum(root)))
        return table_array(NIL);
    return table_array(find_all_inheritors(root, AccessExclusiveLock, nullptr));
}

EV_FUNCTION(ev_require_current) {
    if (!IsolationUsesXactSnapshot())
        PG_RETURN_VOID();
    SPI_connect();
    SPIPlanPtr plan = SPI_prepare(text_argument(fcinfo, 0, "query"), 0, nullptr);
    if (plan == nullptr)
        elog(ERROR, "SPI_prepare failed: %s", SPI_result_code_string(SPI_result));
    const uint64 seen = count_rows(plan, GetTransactionSnapshot());
    if (count_rows(plan, GetLatestSnapshot()) != seen)
        fail(ERRCODE_T_R_SERIALIZATION_FAILURE, "could not serialize access due to a concurrent change of rules",
             "Retry the transaction.");
    SPI_finish();
    PG_RETURN_VOID();
}
