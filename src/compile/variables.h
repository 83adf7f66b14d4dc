// A variable as a plan refers to it: what to read when the statement starts, and the type to give it.
#pragma once

#include "access/judge.h"
#include "compile/values.h"
#include "lang/filter.h"

namespace entity_views {

// One flat varlena, so that it can sit in a node tree and be compared by its bytes.
struct VariableUse {
    int32 varlena_header;
    Variable::Kind kind;
    // $CURRENT_ROLES in a rule on a shared table leaves out names that a tenant's admin could choose.
    bool is_outside_tenant;
    Conversion conversion;
    int32 months;
    int32 days;
    int64 microseconds;

    // The strings follow the struct.
    [[nodiscard]] const char *claim() const { return reinterpret_cast<const char *>(this + 1); }
    [[nodiscard]] const char *subject() const { return claim() + strlen(claim()) + 1; }
};

// Raises 22023 if the variable can never have such a value.
const VariableUse *use_variable(const Variable &variable, const Conversion &conversion, const char *subject,
                                bool is_outside_tenant = false);

Const *as_constant(const VariableUse *use);
const VariableUse *variable_in(const Const *constant);

// Reads variables for one caller. An unset one is NULL.
class VariableReader {
  public:
    explicit VariableReader(Judge &judge) : judge_(judge) {}
    NullableDatum read(const VariableUse &use);

  private:
    const Json *claim(std::string_view path);
    Json role_names(bool is_outside_tenant);

    Judge &judge_;
    const Json *claims_ = nullptr;
};

inline constexpr Variable current_user_variable = {.kind = Variable::Kind::User, .text = "$currentUser"};
inline constexpr Variable current_tenant_variable = {.kind = Variable::Kind::Tenant, .text = "$currentTenant"};

} // namespace entity_views
