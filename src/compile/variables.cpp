#include "compile/variables.h"

#include "pg/arguments.h"
#include "pg/host.h"

namespace entity_views {
namespace {

using Kind = Variable::Kind;

Datum shifted_now(const VariableUse &use) {
    Interval shift = {.time = use.microseconds, .day = use.days, .month = use.months};
    Datum moment = TimestampGetDatum(GetCurrentTransactionStartTimestamp());
    rewording_errors([&] { moment = DirectFunctionCall2(timestamp_pl_interval, moment, IntervalPGetDatum(&shift)); },
                     [&](ErrorData &error) {
                         error.sqlerrcode = errcode_invalid;
                         error.message = psprintf("the moment for %s is out of range", use.subject());
                     });
    return moment_as(DatumGetTimestamp(moment), use.conversion.type, use.subject());
}

} // namespace

const VariableUse *use_variable(const Variable &variable, const Conversion &conversion, const char *subject,
                                bool is_outside_tenant) {
    const char *written = excerpt(variable.text);
    if (variable.kind != Kind::Claim && conversion.is_list != (variable.kind == Kind::Roles))
        fail(errcode_invalid,
             psprintf("%s is %s, which does not suit %s", written, conversion.is_list ? "not a list" : "a list",
                      subject),
             conversion.is_list ? "Compare it with ==." : "Test it with \"in\".");

    const std::string_view strings = joined_key({variable.claim, psprintf("%s (from %s)", subject, written)});
    const size_t size = sizeof(VariableUse) + strings.size();
    // Field by field onto zeroes, so that the padding compares equal too.
    auto *use = static_cast<VariableUse *>(palloc0(size));
    SET_VARSIZE(use, size);
    use->kind = variable.kind;
    use->is_outside_tenant = is_outside_tenant && variable.kind == Kind::Roles;
    use->conversion.type = conversion.type;
    use->conversion.is_list = conversion.is_list;
    use->conversion.rounding = conversion.rounding;
    use->conversion.pattern = conversion.pattern;
    use->conversion.field_type = conversion.field_type;
    use->months = variable.months;
    use->days = variable.days;
    use->microseconds = variable.microseconds;
    std::copy(strings.begin(), strings.end(), reinterpret_cast<char *>(use + 1));
    if (variable.kind == Kind::Now)
        shifted_now(*use);
    return use;
}

Const *as_constant(const VariableUse *use) {
    return makeConst(BYTEAOID, -1, InvalidOid, -1, PointerGetDatum(use), false, false);
}

const VariableUse *variable_in(const Const *constant) {
    return reinterpret_cast<const VariableUse *>(DatumGetPointer(constant->constvalue));
}

const Json *VariableReader::claim(std::string_view path) {
    if (*judge_.identity.claims == '\0')
        return nullptr;
    if (claims_ == nullptr)
        claims_ = call_lang(parse_json, std::string_view(judge_.identity.claims));
    const Json *value = claims_;
    while (value != nullptr && !path.empty()) {
        const std::string_view key = path.substr(0, path.find('.'));
        path.remove_prefix(std::min(key.size() + 1, path.size()));
        value = value->find(key);
    }
    return value;
}

Json VariableReader::role_names(bool is_outside_tenant) {
    Vec<Json> names;
    for (const char *name : is_outside_tenant ? judge_.roles().global_names : judge_.roles().names)
        names.push(json_string(name));
    return {.kind = Json::Kind::Array, .first_item = names.begin(), .size = static_cast<size_t>(names.size())};
}

NullableDatum VariableReader::read(const VariableUse &use) {
    const Identity &identity = judge_.identity;
    Json value;
    switch (use.kind) {
    case Kind::Now:
        return datum_of(shifted_now(use));
    case Kind::User:
        value = identity.has_user() ? json_string(identity.user) : Json{};
        break;
    case Kind::Tenant:
        value = identity.has_tenant() ? json_string(identity.tenant) : Json{};
        break;
    case Kind::Roles:
        value = identity.is_somebody() ? role_names(use.is_outside_tenant) : Json{};
        break;
    case Kind::Claim:
        if (const Json *found = claim(use.claim()))
            value = *found;
        break;
    }
    return convert(value, use.conversion, use.subject());
}

} // namespace entity_views
