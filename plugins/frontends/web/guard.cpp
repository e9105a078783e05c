#include "guard.hpp"

#include <arpa/inet.h>
#include <netinet/in.h>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>

namespace tactus::web {
namespace {

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

// An IPv4 address takes its IPv6 form, in which a socket that serves both reports it.
std::optional<in6_addr> parse_address(const std::string& text) {
  if (text.find('\0') != std::string::npos) return std::nullopt;
  const std::string as_v6 = text.find(':') == std::string::npos ? "::ffff:" + text : text;
  const bool is_dotted_or_v6 = text.find_first_of(".:") != std::string::npos;
  in6_addr address{};
  if (!is_dotted_or_v6 || inet_pton(AF_INET6, as_v6.c_str(), &address) != 1) return std::nullopt;
  return address;
}

bool same_address(const std::string& one, const std::string& other) {
  const auto first = parse_address(one);
  const auto second = parse_address(other);
  return first && second && std::ranges::equal(first->s6_addr, second->s6_addr);
}

// A Host header without its port and brackets. The port says nothing: a tunnel changes it.
std::string host_name(std::string_view host) {
  const std::size_t last = host.find_last_not_of("0123456789");
  if (last != std::string_view::npos && host[last] == ':') host = host.substr(0, last);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  return std::string(host);
}

// The time taken does not tell how much of a guess was right.
bool equal_in_constant_time(std::string_view offered, std::string_view secret) {
  std::size_t difference = offered.size() ^ secret.size();
  for (std::size_t i = 0; i < offered.size(); ++i) {
    difference |= static_cast<unsigned char>(offered[i] ^ secret[i % secret.size()]);
  }
  return difference == 0;
}

}  // namespace

bool is_ip_address(const std::string& text) { return parse_address(text).has_value(); }

bool is_loopback(const std::string& host) {
  if (host == "localhost") return true;
  const auto address = parse_address(host);
  if (!address) return false;
  return IN6_IS_ADDR_LOOPBACK(&*address) ||
         (IN6_IS_ADDR_V4MAPPED(&*address) && address->s6_addr[12] == IN_LOOPBACKNET);
}

std::string_view bearer_token(std::string_view authorization) {
  constexpr std::string_view scheme = "bearer ";
  if (lower_case(authorization.substr(0, scheme.size())) != scheme) return {};
  return authorization.substr(scheme.size());
}

Guard::Guard(std::string token, std::vector<std::string> allowed_hosts)
    : token_(std::move(token)), allowed_hosts_(std::move(allowed_hosts)) {
  for (std::string& host : allowed_hosts_) {
    host = lower_case(is_ip_address(host) ? host : host_name(host));
  }
}

void Guard::check_site(const RequestHead& head) const {
  const std::string host = lower_case(head.host);
  const std::string name = host_name(host);
  const bool is_ours = is_loopback(name) || same_address(name, head.local_address) ||
                       std::ranges::find(allowed_hosts_, name) != allowed_hosts_.end();
  if (!is_ours) {
    throw Refusal(Status::forbidden, "the Host " + excerpt(head.host) +
                                         " is not this server's; if it is a name of this "
                                         "machine, add it to allowed_hosts");
  }
  if (!head.origin) return;
  const std::string origin = lower_case(*head.origin);
  if (origin != "http://" + host && origin != "https://" + host) {
    throw Refusal(Status::forbidden,
                  "a page from " + excerpt(*head.origin) + " may not use this server");
  }
}

void Guard::check_token(std::string_view offered) const {
  if (token_.empty() || equal_in_constant_time(offered, token_)) return;
  throw Refusal(Status::unauthorized, offered.empty()
                                          ? "send the token as 'Authorization: Bearer TOKEN'"
                                          : "the token is wrong");
}

}  // namespace tactus::web
