// As much of HTTP as the API needs, free of the library that speaks it.
#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace tactus::web {

enum class Status : std::uint16_t {
  ok = 200,
  bad_request = 400,
  unauthorized = 401,
  forbidden = 403,
  not_found = 404,
  method_not_allowed = 405,
  conflict = 409,
  content_too_large = 413,
  upgrade_required = 426,
  header_too_large = 431,
  bad_gateway = 502,
  unavailable = 503,
};

/// Everything that is known of a request before its body is read.
struct RequestHead {
  std::string method;
  std::string target;
  std::string host;
  std::optional<std::string> origin{};
  std::string authorization{};
  std::string local_address{};  // the one that the client connected to
};

struct Response {
  Status status = Status::ok;
  std::string body;
  std::string_view content_type = "application/json";
  std::string_view allow{};  // with method_not_allowed
};

/// A request that gets no further. The reason is for people.
class Refusal : public std::runtime_error {
 public:
  Refusal(Status status, const std::string& reason, std::string_view allow = {})
      : std::runtime_error(reason), status_(status), allow_(allow) {}

  Status status() const { return status_; }
  std::string_view allow() const { return allow_; }

 private:
  Status status_;
  std::string_view allow_;
};

/// A client's text in quotes, cut short enough for a reason.
inline std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 64;
  return "'" + std::string(text.substr(0, longest)) + (text.size() > longest ? "...'" : "'");
}

/// The names of joints, robots and the like, for a reason that lists the choices.
template <typename Parts>
std::string names_of(const Parts& parts) {
  std::string names;
  for (const auto& part : parts) names.append(names.empty() ? "" : ", ").append(part.name);
  return names;
}

}  // namespace tactus::web
