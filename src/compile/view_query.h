// The statements behind view_records and view_rows, the same whether they are expanded in a plan or run.
#pragma once

#include "compile/sql.h"

namespace entity_views {

// One jsonb column.
const char *view_records_sql(Sql &sql, Judge &judge, const Source &source, const Jsonb *query);

// The table's own columns, with NULL for a dropped one.
const char *view_rows_sql(Sql &sql, Judge &judge, const Source &source, const Jsonb *query, Oid row_type);

} // namespace entity_views
