#include "core/programs/client/json.hpp"

namespace tactus::client {
namespace {

constexpr int deepest_json = 64;  // copying and printing recurse

const Json& null_json() {
  static const Json null;
  return null;
}

}  // namespace

Json parse_json(const std::string& text) {
  bool too_deep = false;
  const auto keep = [&too_deep](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
    too_deep = too_deep || depth > deepest_json;
    return !too_deep;
  };
  Json json = Json::parse(text, keep, false);
  if (too_deep) json = Json(Json::value_t::discarded);
  return json;
}

const Json& member(const Json& object, const char* name) {
  const auto found = object.find(name);
  return found != object.end() ? *found : null_json();
}

std::string text_of(const Json& object, const char* name) {
  const Json& text = member(object, name);
  return text.is_string() ? text.get<std::string>() : "";
}

bool is_true(const Json& object, const char* name) {
  const Json& flag = member(object, name);
  return flag.is_boolean() && flag.get<bool>();
}

const Json& find_named(const Json& parts, std::string_view name) {
  for (const Json& part : parts) {
    if (text_of(part, "name") == name) return part;
  }
  return null_json();
}

std::vector<std::string> names_in(const Json& parts) {
  std::vector<std::string> names;
  for (const Json& part : parts) names.push_back(text_of(part, "name"));
  return names;
}

}  // namespace tactus::client
