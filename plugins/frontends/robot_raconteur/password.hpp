#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace tactus::raconteur {

/// PBKDF2 with HMAC-SHA-256, written `pbkdf2_sha256$ITERATIONS$SALT$HASH`, the last two in hex.
class PasswordHash {
 public:
  /// Nothing if the text has another form, too short a salt or an unreasonable count.
  static std::optional<PasswordHash> parse(std::string_view text);

  /// Slow by design.
  bool matches(std::string_view password) const;

 private:
  int iterations_ = 0;
  std::vector<unsigned char> salt_;
  std::vector<unsigned char> digest_;
};

}  // namespace tactus::raconteur
