// Who may talk to the server.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "http.hpp"

namespace tactus::web {

bool is_ip_address(const std::string& text);
/// Whether it is `localhost` or an IP address that only this machine can reach.
bool is_loopback(const std::string& host);

/// Each check throws a Refusal.
class Guard {
 public:
  /// With an empty token, none is asked for.
  Guard(std::string token, std::vector<std::string> allowed_hosts);

  /// Keeps out other web pages. Such a page either gives itself away in Origin, or has pointed its
  /// own DNS name at this machine, and then gives itself away in Host.
  void check_site(const RequestHead& head) const;
  void check_token(std::string_view offered) const;

 private:
  std::string token_;
  std::vector<std::string> allowed_hosts_;
};

/// The token in an Authorization header, or nothing.
std::string_view bearer_token(std::string_view authorization);

}  // namespace tactus::web
