// The fields that Player's messages are made of: big-endian, packed in 1.x and XDR in 3.x.
#pragma once

#include <bit>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

#include <boost/endian/conversion.hpp>

namespace tactus::player {

enum class Dialect : std::uint8_t { v1_5, v1_6, v3 };

/// The peer's bytes are not Player's protocol, as far as we speak it.
class ProtocolError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Address {
  std::uint32_t interface = 0;
  std::uint32_t index = 0;

  bool operator==(const Address&) const = default;
};

inline constexpr std::size_t name_size = 64;

class Writer {
 public:
  explicit Writer(Dialect dialect) : is_xdr_(dialect == Dialect::v3) {}

  // XDR has no integer narrower than four bytes.
  Writer& u8(std::uint32_t value) { return is_xdr_ ? u32(value) : put<std::uint8_t>(value); }
  Writer& u16(std::uint32_t value) { return is_xdr_ ? u32(value) : put<std::uint16_t>(value); }
  Writer& u32(std::uint32_t value) { return put<std::uint32_t>(value); }
  Writer& i32(std::int32_t value) { return u32(static_cast<std::uint32_t>(value)); }
  Writer& f64(double value) { return put<std::uint64_t>(std::bit_cast<std::uint64_t>(value)); }

  /// Cut or filled with zeros to that size.
  Writer& padded(std::string_view text, std::size_t size) {
    const std::size_t end = bytes_.size() + size;
    bytes_.append(text).resize(end);
    return *this;
  }

  Writer& address(Address address) {
    if (is_xdr_) u32(0).u32(0);  // host and port, which the server fills in
    return u16(address.interface).u16(address.index);
  }

  Writer& name(std::string_view text) {
    text = text.substr(0, name_size - 1);
    if (!is_xdr_) return padded(text, name_size);
    const auto count = static_cast<std::uint32_t>(text.empty() ? 0 : text.size() + 1);
    return u32(count).u32(count).padded(text, (count + 3) / 4 * 4);
  }

  const std::string& bytes() const { return bytes_; }

 private:
  template <typename Integer>
  Writer& put(std::uint64_t value) {
    const Integer big = boost::endian::native_to_big(static_cast<Integer>(value));
    bytes_.append(reinterpret_cast<const char*>(&big), sizeof big);
    return *this;
  }

  bool is_xdr_;
  std::string bytes_;
};

/// Throws rather than read past the end.
class Reader {
 public:
  Reader(Dialect dialect, std::string_view bytes)
      : is_xdr_(dialect == Dialect::v3), bytes_(bytes) {}

  std::uint32_t u8() { return is_xdr_ ? u32() : get<std::uint8_t>(); }
  std::uint32_t u16() { return is_xdr_ ? u32() : get<std::uint16_t>(); }
  std::uint32_t u32() { return get<std::uint32_t>(); }
  std::int32_t i32() { return static_cast<std::int32_t>(u32()); }
  double f64() { return std::bit_cast<double>(get<std::uint64_t>()); }

  std::string_view take(std::size_t size) {
    if (size > bytes_.size()) throw ProtocolError("a Player message is too short for its kind");
    const std::string_view taken = bytes_.substr(0, size);
    bytes_.remove_prefix(size);
    return taken;
  }

  /// Up to the first zero, and safe to print.
  std::string text(std::size_t size) {
    const std::string_view field = take(size);
    std::string text(field.substr(0, field.find('\0')));
    for (char& letter : text) {
      if (letter < ' ' || letter > '~') letter = '?';
    }
    return text;
  }

  Address address() {
    if (is_xdr_) take(8);
    return {u16(), u16()};
  }

  std::string name() {
    if (!is_xdr_) return text(name_size);
    const std::uint32_t count = u32();
    if (count != u32() || count > name_size) throw ProtocolError("a driver's name is malformed");
    return text((count + 3) / 4 * 4);
  }

  std::string_view rest() const { return bytes_; }

 private:
  template <typename Integer>
  Integer get() {
    const auto* bytes = reinterpret_cast<const unsigned char*>(take(sizeof(Integer)).data());
    return boost::endian::endian_load<Integer, sizeof(Integer), boost::endian::order::big>(bytes);
  }

  bool is_xdr_;
  std::string_view bytes_;
};

}  // namespace tactus::player
