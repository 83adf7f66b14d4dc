// Function calls in FROM that become subqueries before the rules are applied.
#pragma once

#include "planner/target.h"

namespace entity_views {

// Whether PostgreSQL might inline this function in FROM.
bool is_inlinable(Oid function);

// The planner would do this after the hook, and the tables inside would get past it.
void inline_sql_functions(Enforcement &statement, Query *query);

// view_records and view_rows with constant arguments. The subqueries come with their rules applied.
// `is_unordered` says that nothing looks at the order of the query's rows.
void expand_view_calls(Enforcement &statement, Query *query, bool is_unordered);

} // namespace entity_views
