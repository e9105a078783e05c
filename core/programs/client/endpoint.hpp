// Where the engine's web frontend is, and the token that it wants.
#pragma once

#include <chrono>
#include <stdexcept>
#include <string>
#include <string_view>

namespace tactus::client {

struct Endpoint {
  /// Throws ConfigError, which never quotes the URL: somebody may have put a token in it.
  explicit Endpoint(std::string_view url);

  std::string url() const { return "http://" + authority; }
  /// For an answer that no engine would give.
  std::runtime_error not_an_engine() const;

  std::string authority;  // as it goes in the Host header
  std::string host;
  std::string port = "80";
  std::chrono::seconds patience{5};  // for all that the engine does at once
};

/// TACTUS_URL, or else the web frontend's own default.
std::string default_url();
/// TACTUS_TOKEN; empty for none.
std::string token();

}  // namespace tactus::client
