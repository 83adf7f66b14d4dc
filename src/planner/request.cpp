#include "planner/request.h"

extern "C" {
#include "lib/ilist.h"
}

namespace entity_views {

const Request *active_request = nullptr;
int altering_tables = 0;

namespace {

struct KeptIdentity {
    dlist_node link;
    MemoryContext statement;
    Identity identity;
};

dlist_head kept_identities = DLIST_STATIC_INIT(kept_identities);

} // namespace

Judge judge_for(const char *text) {
    const Request *request = request_for(text);
    Judge judge(request != nullptr ? request->identity : current_identity());
    judge.judges_real_caller = request != nullptr;
    // PostgreSQL validates a foreign key with this query, as the table's owner but with nothing else to tell it by.
    // Anybody can imitate it, so it lifts the rules only for those who could alter the table anyway.
    judge.is_validating_key = altering_tables > 0 && text != nullptr && strncmp(text, "SELECT fk.", 10) == 0;
    return judge;
}

void keep_identity(EState *estate, const Identity &identity) {
    MemoryContext statement = estate->es_query_cxt;
    KeptIdentity *kept = in_context(statement, [&] { return make(KeptIdentity{{}, statement, identity.copy()}); });
    on_reset(
        statement, [](void *link) { dlist_delete(static_cast<dlist_node *>(link)); }, &kept->link);
    dlist_push_head(&kept_identities, &kept->link);
}

// A function's lookup data lives in the context of the executor that calls it. PL/pgSQL's simple expressions have a
// context of their own, and rightly get the identity of the moment.
Identity caller_identity(FunctionCallInfo fcinfo) {
    for (dlist_node *link = kept_identities.head.next; link != &kept_identities.head; link = link->next) {
        const auto *kept = reinterpret_cast<const KeptIdentity *>(link);
        if (kept->statement == fcinfo->flinfo->fn_mcxt)
            return kept->identity;
    }
    return current_identity();
}

} // namespace entity_views
