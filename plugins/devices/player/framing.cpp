#include "framing.hpp"

#include <cctype>
#include <cmath>

namespace tactus::player {
namespace {

constexpr std::string_view banner_prefix = "Player v.";
constexpr std::uint32_t start_mark = 0x5878;

std::size_t header_size(Dialect dialect) { return dialect == Dialect::v3 ? 40 : 32; }

/// "1.6.5 (stage)" is of the series 1.6, and "1.60" is not.
bool is_of_series(std::string_view version, std::string_view series) {
  if (!version.starts_with(series)) return false;
  return version.size() == series.size() || std::isdigit(version[series.size()]) == 0;
}

Message::Type type_from(std::uint32_t code) {
  if (code < 1 || code > static_cast<std::uint32_t>(Message::Type::error)) {
    throw ProtocolError("received a Player message of the unknown type " + std::to_string(code));
  }
  return static_cast<Message::Type>(code);
}

/// Reads a header as far as its last field, the payload's size.
Message read_header(Dialect dialect, Reader& reader) {
  Message message;
  if (dialect == Dialect::v3) {
    message.address = reader.address();
    message.type = type_from(reader.u32());
    message.subtype = reader.u32();
    reader.take(12);  // time and sequence
  } else {
    if (reader.u16() != start_mark) throw ProtocolError("a Player message lacks its start mark");
    message.type = type_from(reader.u16());
    message.address = reader.address();
    reader.take(20);  // two times and a reserved word
  }
  return message;
}

}  // namespace

Banner decode_banner(std::string_view bytes) {
  const std::string text = Reader(Dialect::v1_5, bytes).text(banner_size);
  if (!text.starts_with(banner_prefix)) {
    throw ProtocolError("this is not a Player server: it began with '" + text + "'");
  }
  const std::string version = text.substr(banner_prefix.size());
  if (is_of_series(version, "1.5")) return {Dialect::v1_5, version};
  if (is_of_series(version, "1.6")) return {Dialect::v1_6, version};
  if (version.starts_with("3.")) return {Dialect::v3, version};
  throw ProtocolError("the server is Player " + version + "; only 1.5, 1.6 and 3.x are supported");
}

std::string encode_banner(std::string_view version) {
  std::string bytes = std::string(banner_prefix).append(version);
  bytes.resize(banner_size);
  return bytes;
}

std::string frame(Dialect dialect, const Message& message, double time_s) {
  const auto type = static_cast<std::uint32_t>(message.type);
  Writer header(dialect);
  if (dialect == Dialect::v3) {
    header.address(message.address).u32(type).u32(message.subtype).f64(time_s);
  } else {
    const auto seconds = static_cast<std::uint32_t>(time_s);
    const auto microseconds = static_cast<std::uint32_t>(std::fmod(time_s, 1) * 1e6);
    header.u16(start_mark).u16(type).address(message.address);
    header.u32(seconds).u32(microseconds).u32(seconds).u32(microseconds);
  }
  header.u32(0).u32(static_cast<std::uint32_t>(message.payload.size()));
  return header.bytes() + message.payload;
}

void Deframer::feed(std::string_view bytes) {
  buffer_.erase(0, used_).append(bytes);
  used_ = 0;
}

std::optional<Message> Deframer::next() {
  if (!banner_) {
    if (buffer_.size() < banner_size) return std::nullopt;
    banner_ = decode_banner(buffer_);
    used_ = banner_size;
  }
  const Dialect dialect = banner_->dialect;
  Reader reader(dialect, std::string_view(buffer_).substr(used_));
  if (reader.rest().size() < header_size(dialect)) return std::nullopt;
  Message message = read_header(dialect, reader);
  const std::size_t size = reader.u32();
  if (size > max_payload_size) {
    throw ProtocolError("a Player message claims " + std::to_string(size) +
                        " bytes; the limit is " + std::to_string(max_payload_size));
  }
  if (reader.rest().size() < size) return std::nullopt;
  message.payload = reader.take(size);
  used_ += header_size(dialect) + size;
  return message;
}

}  // namespace tactus::player
