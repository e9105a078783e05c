#include "password.hpp"

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <boost/algorithm/hex.hpp>

#include <array>
#include <charconv>
#include <iterator>

namespace tactus::raconteur {
namespace {

constexpr std::size_t digest_bytes = 32;
constexpr std::size_t min_salt_bytes = 8;
constexpr int min_iterations = 1000;
constexpr int max_iterations = 10'000'000;
constexpr std::size_t max_password_bytes = 1024;

std::string_view take_part(std::string_view& text) {
  const std::string_view part = text.substr(0, text.find('$'));
  text.remove_prefix(std::min(text.size(), part.size() + 1));
  return part;
}

std::vector<unsigned char> bytes_of(std::string_view hex) {
  try {
    std::vector<unsigned char> bytes;
    boost::algorithm::unhex(hex.begin(), hex.end(), std::back_inserter(bytes));
    return bytes;
  } catch (const boost::algorithm::hex_decode_error&) {
    return {};
  }
}

}  // namespace

std::optional<PasswordHash> PasswordHash::parse(std::string_view text) {
  if (take_part(text) != "pbkdf2_sha256") return std::nullopt;
  PasswordHash hash;
  const std::string_view count = take_part(text);
  const auto read = std::from_chars(count.data(), count.data() + count.size(), hash.iterations_);
  if (read.ptr != count.data() + count.size()) return std::nullopt;
  hash.salt_ = bytes_of(take_part(text));
  hash.digest_ = bytes_of(text);
  if (hash.iterations_ < min_iterations || hash.iterations_ > max_iterations ||
      hash.salt_.size() < min_salt_bytes || hash.digest_.size() != digest_bytes) {
    return std::nullopt;
  }
  return hash;
}

bool PasswordHash::matches(std::string_view password) const {
  std::array<unsigned char, digest_bytes> digest{};
  return password.size() <= max_password_bytes &&
         PKCS5_PBKDF2_HMAC(password.data(), static_cast<int>(password.size()), salt_.data(),
                           static_cast<int>(salt_.size()), iterations_, EVP_sha256(), digest_bytes,
                           digest.data()) == 1 &&
         CRYPTO_memcmp(digest.data(), digest_.data(), digest_bytes) == 0;
}

}  // namespace tactus::raconteur
