#include "core/programs/client/endpoint.hpp"

#include <algorithm>
#include <cctype>
#include <cstdlib>

#include "core/config/document.hpp"

namespace tactus::client {
namespace {

constexpr std::size_t longest_host = 253;

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

bool is_host(std::string_view text, std::string_view punctuation) {
  return !text.empty() && text.size() <= longest_host &&
         std::ranges::all_of(text, [punctuation](char letter) {
           return std::isalnum(static_cast<unsigned char>(letter)) != 0 ||
                  punctuation.find(letter) != std::string_view::npos;
         });
}

bool is_port(const std::string& text) {
  return !text.empty() && text.size() <= 5 &&
         text.find_first_not_of("0123456789") == std::string::npos && std::stoi(text) > 0 &&
         std::stoi(text) <= 65535;
}

}  // namespace

Endpoint::Endpoint(std::string_view url) {
  constexpr std::string_view scheme = "http://";
  if (url.starts_with("https://")) {
    throw core::ConfigError(
        "the web frontend has no TLS: use an http:// URL, through `ssh -L` if need be");
  }
  if (url.starts_with(scheme)) url.remove_prefix(scheme.size());
  if (url.ends_with('/')) url.remove_suffix(1);
  authority = host = url;
  if (const auto colon = host.rfind(':'); colon != std::string::npos && !host.ends_with(']')) {
    port = host.substr(colon + 1);
    host.resize(colon);
  }
  const bool is_ipv6 = host.starts_with('[') && host.ends_with(']');
  if (is_ipv6) host = host.substr(1, host.size() - 2);
  if (!is_host(host, is_ipv6 ? ":." : ".-_") || !is_port(port)) {
    throw core::ConfigError(
        "--url and TACTUS_URL take http://HOST:PORT and nothing more; a token goes in "
        "TACTUS_TOKEN");
  }
  if (!std::ranges::all_of(token(), [](char letter) { return letter > ' ' && letter <= '~'; })) {
    throw core::ConfigError("TACTUS_TOKEN must be ASCII, without spaces or line ends");
  }
}

std::runtime_error Endpoint::not_an_engine() const {
  return std::runtime_error(
      "what answers at " + url() +
      " is not the web frontend of Tactus. Give --url or TACTUS_URL the address that the engine "
      "prints as it starts; its config needs a table [frontends.web]");
}

std::string default_url() {
  const std::string url = environment("TACTUS_URL");
  return url.empty() ? "http://localhost:8080" : url;
}

std::string token() { return environment("TACTUS_TOKEN"); }

}  // namespace tactus::client
