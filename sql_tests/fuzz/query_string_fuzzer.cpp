#include "properties.h"

using namespace entity_views;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    return fuzz::run(data, size, [](Host &host, std::string_view input) {
        const Json *query = parse_query_string(host, input);
        if (!fuzz::accepted(host, query != nullptr))
            return;
        fuzz::check_json(host, *query);
        fuzz::check_query(host, *query);
    });
}
