#include "router.hpp"

#include <algorithm>
#include <charconv>
#include <limits>
#include <string_view>
#include <utility>

#include "meshes.hpp"
#include "translate.hpp"

namespace tactus::web {
namespace {

using Kind = Route::Kind;

// What comes before the first separator, and what comes after it.
std::pair<std::string_view, std::string_view> cut(std::string_view text, char separator) {
  const std::size_t at = text.find(separator);
  if (at == std::string_view::npos) return {text, {}};
  return {text.substr(0, at), text.substr(at + 1)};
}

template <typename Integer>
bool parse_whole(std::string_view text, Integer& value, int base = 10) {
  const char* const end = std::to_address(text.end());
  const auto [stop, error] = std::from_chars(std::to_address(text.begin()), end, value, base);
  return error == std::errc() && stop == end;
}

std::string percent_decoded(std::string_view text) {
  std::string decoded;
  for (std::size_t i = 0; i < text.size(); ++i) {
    unsigned char byte = 0;
    if (text[i] == '%' && i + 2 < text.size() && parse_whole(text.substr(i + 1, 2), byte, 16)) {
      decoded += static_cast<char>(byte);
      i += 2;
    } else {
      decoded += text[i];
    }
  }
  return decoded;
}

std::optional<std::string> parameter(std::string_view query, std::string_view name) {
  while (!query.empty()) {
    const auto [pair, rest] = cut(query, '&');
    const auto [key, value] = cut(pair, '=');
    if (key == name) return percent_decoded(value);
    query = rest;
  }
  return std::nullopt;
}

std::uint64_t count_parameter(std::string_view query, const std::string& name,
                              std::uint64_t fallback, std::uint64_t maximum) {
  const auto text = parameter(query, name);
  if (!text) return fallback;
  std::uint64_t count = 0;
  if (!parse_whole(*text, count) || count > maximum) {
    throw Refusal(Status::bad_request, name + " must be a whole number from 0 to " +
                                           std::to_string(maximum) + ", not " + excerpt(*text));
  }
  return count;
}

// The page's files hold nothing of the robots, and a health probe has no credentials.
std::optional<Route> public_route(std::string_view path) {
  if (path == "/healthz") return Route{Kind::health};
  if (!path.starts_with('/')) return std::nullopt;
  const std::string_view name = path == "/" ? "index.html" : path.substr(1);
  const auto files = assets();
  const auto file = std::ranges::find(files, name, &Asset::name);
  if (file == files.end()) return std::nullopt;
  return Route{.kind = Kind::asset, .asset = &*file};
}

std::string_view mesh_numbered(std::string_view number, const RobotInfo& robot) {
  const auto paths = mesh_paths(robot.description);
  std::size_t place = 0;
  if (parse_whole(number, place) && place < paths.size()) return paths[place];
  throw Refusal(Status::not_found, "no mesh has the number " + excerpt(number) + "; " + robot.name +
                                       " has " + std::to_string(paths.size()));
}

Route robot_route(std::string_view path, const std::vector<RobotInfo>& robots) {
  const auto [name, part] = cut(path, '/');
  Route found{Kind::robot, robot_named(name, robots)};
  if (part == "state") {
    found.kind = Kind::state;
  } else if (const auto [folder, number] = cut(part, '/'); folder == "meshes") {
    found.kind = Kind::mesh;
    found.mesh_path = mesh_numbered(number, robots[*found.robot]);
  } else if (!part.empty()) {
    require_command(part);
    found.kind = Kind::command;
    found.command = part;
    if (part == "queue_trajectory") found.body_limit = max_trajectory_bytes;
  }
  return found;
}

Route guarded_route(std::string_view path, std::string_view query,
                    const std::vector<RobotInfo>& robots) {
  constexpr std::string_view api = "/api/";
  constexpr std::string_view one_robot = "/api/robots/";
  if (path == "/metrics") return {Kind::metrics};
  if (path == "/api") return {Kind::engine};
  if (path == "/api/statistics") return {Kind::statistics};
  if (path == "/api/frontends") return {Kind::frontends};
  if (path == "/api/robots") return {Kind::robots};
  if (path == "/api/notices") {
    constexpr auto any = std::numeric_limits<std::uint64_t>::max();
    return {.kind = Kind::notices, .after_seqno = count_parameter(query, "after", 0, any)};
  }
  if (path == "/api/stream") {
    return {
        .kind = Kind::stream,
        .rate_hz = count_parameter(query, "rate_hz", default_stream_rate_hz, max_stream_rate_hz)};
  }
  if (path.starts_with(one_robot)) return robot_route(path.substr(one_robot.size()), robots);
  if (path.starts_with(api) && is_stop(path.substr(api.size()))) {
    return {.kind = Kind::command, .command = std::string(path.substr(api.size()))};
  }
  throw Refusal(Status::not_found, "there is nothing at " + excerpt(path));
}

// Only POST changes anything: a link or an image can make a browser GET without an Origin.
void check_method(const std::string& method, Kind kind) {
  if (kind == Kind::command) {
    if (method == "POST") return;
    throw Refusal(Status::method_not_allowed, "a command needs POST", "POST");
  }
  if (method == "GET" || method == "HEAD") return;
  throw Refusal(Status::method_not_allowed, "this can only be read, with GET", "GET, HEAD");
}

}  // namespace

Route route(const RequestHead& head, const Guard& guard, const std::vector<RobotInfo>& robots) {
  guard.check_site(head);
  auto [path, query] = cut(head.target, '?');
  if (path.size() > 1 && path.ends_with('/')) path.remove_suffix(1);

  std::optional<Route> found = public_route(path);
  if (!found) {
    // A browser cannot put a header on a WebSocket.
    const auto in_url = path == "/api/stream" ? parameter(query, "token") : std::nullopt;
    guard.check_token(in_url ? *in_url : bearer_token(head.authorization));
    found = guarded_route(path, query, robots);
  }
  check_method(head.method, found->kind);
  return *found;
}

}  // namespace tactus::web
