#include "catalog/revision.h"

extern "C" {
#include "access/heapam.h"
#include "catalog/indexing.h"
#include "storage/bufmgr.h"
}

namespace entity_views {
namespace {

int64 count_in(HeapTuple counter, Relation table) {
    bool is_null = false;
    return DatumGetInt64(heap_getattr(counter, 1, RelationGetDescr(table), &is_null));
}

HeapTuple make_counter(Relation table, int64 count) {
    Datum value = Int64GetDatum(count);
    bool is_null = false;
    return heap_form_tuple(RelationGetDescr(table), &value, &is_null);
}

bool try_to_lock(Relation table, HeapTuple counter) {
    HeapTupleData locked = {};
    locked.t_self = counter->t_self;
    Buffer buffer = InvalidBuffer;
    TM_FailureData failure = {};
    const TM_Result result = heap_lock_tuple(table, &locked, GetCurrentCommandId(true), LockTupleExclusive,
                                             LockWaitSkip, false, &buffer, &failure);
    ReleaseBuffer(buffer);
    return result == TM_Ok;
}

} // namespace

int64 read_revision(Oid counters, Snapshot snapshot) {
    Relation table = table_open(counters, AccessShareLock);
    SysScanDesc rows = systable_beginscan(table, InvalidOid, false, snapshot, 0, nullptr);
    int64 sum = 0;
    while (HeapTuple counter = systable_getnext(rows))
        sum += count_in(counter, table);
    systable_endscan(rows);
    table_close(table, AccessShareLock);
    return sum;
}

void advance_revision(Oid counters) {
    Relation table = table_open(counters, RowExclusiveLock);
    SysScanDesc rows = systable_beginscan(table, InvalidOid, false, SnapshotSelf, 0, nullptr);
    Vec<HeapTuple> all;
    while (HeapTuple counter = systable_getnext(rows))
        all.push(heap_copytuple(counter));
    const auto is_ours = [](HeapTuple counter) {
        return TransactionIdIsCurrentTransactionId(HeapTupleHeaderGetXmin(counter->t_data));
    };
    if (!all.any(is_ours)) {
        if (const HeapTuple *taken = all.find([&](HeapTuple counter) { return try_to_lock(table, counter); }))
            CatalogTupleUpdate(table, &(*taken)->t_self, make_counter(table, count_in(*taken, table) + 1));
        else
            CatalogTupleInsert(table, make_counter(table, 1));
    }
    systable_endscan(rows);
    table_close(table, NoLock);
}

} // namespace entity_views
