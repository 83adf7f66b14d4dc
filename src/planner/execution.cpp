// The executor hooks. Invariant: a plan runs only for a caller who gets the verdicts that it was made with. Plans are
// cached in many places (PREPARE, the protocol, PL/pgSQL, SQL functions, foreign keys), and all of them start here.
#include "pg/errors.h"
#include "planner/hooks.h"
#include "planner/request.h"

namespace entity_views {
namespace {

ExecutorStart_hook_type next_start = nullptr;
ExecutorRun_hook_type next_run = nullptr;
ExecutorFinish_hook_type next_finish = nullptr;

void start(QueryDesc *statement, int flags) {
    (next_start != nullptr ? next_start : standard_ExecutorStart)(statement, flags);
}

// Returns the stamp of the plan that will run.
Stamp adapt_to_caller(QueryDesc *statement, Stamp stamp, int flags) {
    Judge judge = judge_for(statement->sourceText);
    if (!judge.agrees_with(stamp.verdicts)) {
        statement->plannedstmt = alternative_plan(stamp, judge, statement->sourceText,
                                                  (flags & EXEC_FLAG_BACKWARD) != 0, CurrentMemoryContext);
        stamp = stamp_of(statement->plannedstmt).value_or(Stamp{});
    }
    statement->params = stamp.parameters.for_execution(statement->params, judge);
    return stamp;
}

void start_entry(QueryDesc *statement, int flags) {
    std::optional<Stamp> stamp = stamp_of(statement->plannedstmt);
    if (!stamp)
        return start(statement, flags);

    if (stamp->verdicts == NIL) {
        start(statement, flags);
    } else {
        // What this execution needs goes away with its executor state, which does not exist yet.
        MemoryContext context = AllocSetContextCreate(CurrentMemoryContext, "entity_views execution", 0, 1024, 8192);
        stamp = in_context(context, [&] { return adapt_to_caller(statement, *stamp, flags); });
        start(statement, flags);
        MemoryContextSetParent(context, statement->estate->es_query_cxt);
    }
    if (stamp->calls_api)
        keep_identity(statement->estate, current_identity());
}

// PostgreSQL leaves values out of constraint errors only for a role that row security applies to, which neither a
// privileged login nor a cascade is.
void hide_row_values(ErrorData &error) {
    const int category = ERRCODE_TO_CATEGORY(error.sqlerrcode);
    const bool is_servers_own = error.filename != nullptr && strncmp(error.filename, "pl_", 3) != 0;
    if ((category == ERRCODE_INTEGRITY_CONSTRAINT_VIOLATION || category == ERRCODE_WITH_CHECK_OPTION_VIOLATION) &&
        is_servers_own && error.detail != nullptr && strchr(error.detail, '(') != nullptr)
        error.detail = nullptr;
}

template <typename Step> void run_step(const QueryDesc *statement, Step step) {
    const PlannedStmt *plan = statement->plannedstmt;
    if ((plan->commandType != CMD_SELECT || plan->hasModifyingCTE) && stamp_of(plan).value_or(Stamp{}).writes)
        rewording_errors(step, hide_row_values);
    else
        step();
}

// The arguments after the first differ between versions.
template <typename... Arguments> void run_entry(QueryDesc *statement, Arguments... arguments) {
    run_step(statement, [&] { (next_run != nullptr ? next_run : standard_ExecutorRun)(statement, arguments...); });
}

void finish_entry(QueryDesc *statement) {
    run_step(statement, [&] { (next_finish != nullptr ? next_finish : standard_ExecutorFinish)(statement); });
}

} // namespace

void init_execution() {
    next_start = ExecutorStart_hook;
    ExecutorStart_hook = start_entry;
    next_run = ExecutorRun_hook;
    ExecutorRun_hook = run_entry;
    next_finish = ExecutorFinish_hook;
    ExecutorFinish_hook = finish_entry;
}

} // namespace entity_views
