// Reading the API's JSON.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <nlohmann/json.hpp>

namespace tactus::client {

using Json = nlohmann::ordered_json;  // the kind that `tactus bench` has instantiated

/// A discarded value if the text is not JSON, or is nested more than 64 levels deep.
Json parse_json(const std::string& text);

/// Null if there is no such member, as with an older engine.
const Json& member(const Json& object, const char* name);
/// Empty if the member is missing, or is not text.
std::string text_of(const Json& object, const char* name);
bool is_true(const Json& object, const char* name);

/// In a list of robots, joints or the like. Null if none has that name.
const Json& find_named(const Json& parts, std::string_view name);
std::vector<std::string> names_in(const Json& parts);

}  // namespace tactus::client
