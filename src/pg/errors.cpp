#include "pg/errors.h"

#include "lang/context.h"

namespace entity_views {

void fail(int sqlstate, const char *message, const char *hint, const char *detail) {
    ereport(ERROR, (errcode(sqlstate), errmsg_internal("%s", message),
                    detail != nullptr && *detail != '\0' ? errdetail_internal("%s", detail) : 0,
                    hint != nullptr && *hint != '\0' ? errhint("%s", hint) : 0));
    pg_unreachable();
}

const char *excerpt(std::string_view text) {
    constexpr int most = 120;
    if (text.size() <= most)
        return c_string(text);
    return psprintf("%s...", c_string(text.substr(0, pg_mbcliplen(text.data(), static_cast<int>(text.size()), most))));
}

const char *suggestion(std::string_view name, const Strings &candidates, const char *otherwise) {
    Vec<std::string_view> views;
    for (const char *candidate : candidates)
        views.push(candidate);
    const std::string_view nearest = nearest_name(name, {views.begin(), views.end()});
    return nearest.empty() ? otherwise : psprintf("Did you mean \"%s\"?", c_string(nearest));
}

} // namespace entity_views
