#include "properties.h"

using namespace entity_views;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    return fuzz::run(data, size, [](Host &host, std::string_view input) {
        const Json *value = parse_json(host, input);
        if (!fuzz::accepted(host, value != nullptr))
            return;
        fuzz::check_json(host, *value);
        fuzz::check_filter(host, *value);
        fuzz::check_query(host, *value);
    });
}
