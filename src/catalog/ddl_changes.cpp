// What a DDL command did that can matter to a rule. The server's own reports leave out old names and subcommands.
#include "catalog/installation.h"
#include "pg/arguments.h"
#include "pg/nodes.h"

extern "C" {
#include "commands/event_trigger.h"
#include "tcop/deparse_utility.h"
}

namespace entity_views {
namespace {

struct Change {
    const char *kind;
    Oid object;
    const char *old_name = nullptr;
    const char *new_name = nullptr;
};

// A table and its descendants, or the tables of a composite type and theirs. The command has locked them all.
List *tables_sharing_columns(Oid relid) {
    if (get_rel_relkind(relid) != RELKIND_COMPOSITE_TYPE)
        return find_all_inheritors(relid, NoLock, nullptr);
    Relation classes = table_open(RelationRelationId, AccessShareLock);
    ScanKeyData key;
    ScanKeyInit(&key, Anum_pg_class_reloftype, BTEqualStrategyNumber, F_OIDEQ,
                ObjectIdGetDatum(get_rel_type_id(relid)));
    SysScanDesc rows = systable_beginscan(classes, InvalidOid, false, nullptr, 1, &key);
    List *tables = NIL;
    while (HeapTuple tuple = systable_getnext(rows)) {
        const Oid typed = reinterpret_cast<Form_pg_class>(GETSTRUCT(tuple))->oid;
        tables = list_concat_unique_oid(tables, find_all_inheritors(typed, NoLock, nullptr));
    }
    systable_endscan(rows);
    table_close(classes, AccessShareLock);
    return tables;
}

void add_for_column(Vec<Change> &changes, Change change) {
    const List *tables = tables_sharing_columns(change.object);
    for (int i = 0; i < list_length(tables); i++) {
        change.object = list_nth_oid(tables, i);
        changes.push(change);
    }
}

// ALTER INDEX can rename a table, and ALTER VIEW its columns, so it is the object that counts and not the wording.
void add_rename(Vec<Change> &changes, const RenameStmt &rename, const ObjectAddress &address) {
    if (address.classId != RelationRelationId)
        return;
    const char kind = get_rel_relkind(address.objectId);
    if (address.objectSubId != 0)
        add_for_column(changes, {"rename column", address.objectId, rename.subname, rename.newname});
    else if (kind == RELKIND_RELATION || kind == RELKIND_PARTITIONED_TABLE)
        changes.push({"rename table", address.objectId, rename.relation->relname, rename.newname});
}

void add_alterations(Vec<Change> &changes, Oid table, const List *steps) {
    Strings retyped;
    for (const CollectedATSubcmd *step : each<CollectedATSubcmd>(steps)) {
        const AlterTableCmd *change = node_if(AlterTableCmd, step->parsetree);
        if (change == nullptr)
            continue;
        if (change->subtype == AT_DisableRowSecurity)
            changes.push({"disable row security", table});
        // The step is repeated for each descendant.
        else if (change->subtype == AT_AlterColumnType && !contains(retyped, change->name))
            add_for_column(changes, {"retype column", table, retyped.push(change->name)});
    }
}

Vec<Change> changes_by(const CollectedCommand &command) {
    Vec<Change> changes;
    if (command.type == SCT_AlterTable)
        add_alterations(changes, command.d.alterTable.objectId, command.d.alterTable.subcmds);
    if (command.type != SCT_Simple)
        return changes;
    if (const RenameStmt *rename = node_if(RenameStmt, command.parsetree))
        add_rename(changes, *rename, command.d.simple.address);
    else if (const AlterEnumStmt *label = node_if(AlterEnumStmt, command.parsetree); label && label->oldVal)
        changes.push({"rename label", command.d.simple.address.objectId, label->oldVal, label->newVal});
    return changes;
}

} // namespace
} // namespace entity_views

using namespace entity_views;

EV_FUNCTION(ev_ddl_changes) {
    const ReturnSetInfo *result = materialize_result(fcinfo);
    for (const Change &change : changes_by(*reinterpret_cast<const CollectedCommand *>(PG_GETARG_POINTER(0)))) {
        // An enum's label can be empty.
        const auto name = [](const char *text) { return text ? datum_of(CStringGetTextDatum(text)) : null_datum; };
        tuplestore_puttuple(result->setResult,
                            make_row(result->setDesc, {name(change.kind), datum_of(ObjectIdGetDatum(change.object)),
                                                       name(change.old_name), name(change.new_name)}));
    }
    return 0;
}

// The row of a constraint that this transaction has deleted cannot have been vacuumed away yet.
EV_FUNCTION(ev_dropped_key) {
    const ReturnSetInfo *result = materialize_result(fcinfo);
    Relation constraints = table_open(ConstraintRelationId, AccessShareLock);
    ScanKeyData key;
    ScanKeyInit(&key, Anum_pg_constraint_oid, BTEqualStrategyNumber, F_OIDEQ, PG_GETARG_DATUM(0));
    SysScanDesc rows = systable_beginscan(constraints, ConstraintOidIndexId, true, SnapshotAny, 1, &key);
    while (HeapTuple tuple = systable_getnext(rows)) {
        const auto *constraint = reinterpret_cast<Form_pg_constraint>(GETSTRUCT(tuple));
        if (constraint->contype != CONSTRAINT_FOREIGN ||
            !TransactionIdIsCurrentTransactionId(HeapTupleHeaderGetRawXmax(tuple->t_data)))
            continue;
        tuplestore_puttuple(result->setResult,
                            make_row(result->setDesc, {datum_of(ObjectIdGetDatum(constraint->conrelid)),
                                                       datum_of(ObjectIdGetDatum(constraint->confrelid))}));
        break;
    }
    systable_endscan(rows);
    table_close(constraints, AccessShareLock);
    return 0;
}

// No trigger of ours is left to run once the extension is gone, and SQL cannot see a command before it has run.
EV_FUNCTION(ev_before_drop_extension) {
    if (!CALLED_AS_EVENT_TRIGGER(fcinfo))
        fail(ERRCODE_E_R_I_E_EVENT_TRIGGER_PROTOCOL_VIOLATED,
             "entity_views.before_drop_extension() must be called as an event trigger");
    const DropStmt *drop = node_if(DropStmt, reinterpret_cast<EventTriggerData *>(fcinfo->context)->parsetree);
    const Oid check = function_in(get_func_namespace(fcinfo->flinfo->fn_oid), "require_lockable", {});
    for (Node *name : each<Node>(drop != nullptr && check != InvalidOid ? drop->objects : NIL)) {
        if (IsA(name, String) && same(strVal(name), "entity_views"))
            OidFunctionCall0(check);
    }
    PG_RETURN_VOID();
}
