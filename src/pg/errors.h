// The one way to fail, and the SQLSTATEs that callers can rely on.
#pragma once

#include "pg/memory.h"

namespace entity_views {

inline constexpr int errcode_forbidden = ERRCODE_INSUFFICIENT_PRIVILEGE;
inline constexpr int errcode_invalid = ERRCODE_INVALID_PARAMETER_VALUE;
inline constexpr int errcode_not_found = MAKE_SQLSTATE('P', 'T', '4', '0', '4');
inline constexpr int errcode_not_ready = ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE;

// An empty or null hint or detail is left out.
[[noreturn]] void fail(int sqlstate, const char *message, const char *hint = nullptr, const char *detail = nullptr);

// A caller's text, cut to a length that suits a message.
const char *excerpt(std::string_view text);

// `Did you mean "x"?`, or `otherwise` when no candidate is close.
const char *suggestion(std::string_view name, const Strings &candidates, const char *otherwise = nullptr);

// Runs `work`, and `cleanup` only if `work` raises an error.
template <typename Work, typename Cleanup> void on_error(Work work, Cleanup cleanup) {
    PG_TRY();
    { work(); }
    PG_CATCH();
    {
        cleanup();
        PG_RE_THROW();
    }
    PG_END_TRY();
}

// Runs `work`, then `cleanup`, whether or not `work` raises an error.
template <typename Work, typename Cleanup> void with_cleanup(Work work, Cleanup cleanup) {
    on_error(work, cleanup);
    cleanup();
}

// Runs `work`, and lets `reword` change any error that it raises.
template <typename Work, typename Reword> void rewording_errors(Work work, Reword reword) {
    MemoryContext context = CurrentMemoryContext;
    PG_TRY();
    { work(); }
    PG_CATCH();
    {
        MemoryContextSwitchTo(context);
        ErrorData *error = CopyErrorData();
        FlushErrorState();
        reword(*error);
        ReThrowError(error);
    }
    PG_END_TRY();
}

// Runs `work` as another database role. After an error, aborting the transaction restores the role.
template <typename Work> auto as_role(Oid role, int flags, Work work) {
    Oid previous = InvalidOid;
    int previous_flags = 0;
    GetUserIdAndSecContext(&previous, &previous_flags);
    SetUserIdAndSecContext(role, previous_flags | SECURITY_LOCAL_USERID_CHANGE | flags);
    auto result = work();
    SetUserIdAndSecContext(previous, previous_flags);
    return result;
}

} // namespace entity_views
