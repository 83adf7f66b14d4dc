#include "properties.h"

using namespace entity_views;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    return fuzz::run(data, size, [](Host &host, std::string_view input) {
        fuzz::check_filter(host, {.kind = Json::Kind::String, .text = input});
    });
}
