// From a TCP stream to messages and back: the server's banner, then a header before each payload.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "wire.hpp"

namespace tactus::player {

inline constexpr std::size_t banner_size = 32;
/// Twice the longest reply that we ask for, a full 3.x device list.
inline constexpr std::size_t max_payload_size = 128 * 1024;

struct Message {
  enum class Type : std::uint8_t { data = 1, command, request, ack, synch, nack, error };

  Type type = Type::data;
  Address address;
  std::uint32_t subtype = 0;  // 3.x alone; a 1.x request has its subtype in the payload
  std::string payload{};

  bool is_reply() const { return type == Type::ack || type == Type::nack || type == Type::error; }
  bool operator==(const Message&) const = default;
};

struct Banner {
  Dialect dialect = Dialect::v3;
  std::string version;
};

/// Refuses a version whose messages we do not know: a wrong guess can abort the server.
Banner decode_banner(std::string_view bytes);
std::string encode_banner(std::string_view version);

/// Clients leave the time at zero.
std::string frame(Dialect dialect, const Message& message, double time_s = 0);

/// Takes the stream in pieces of any size. After a ProtocolError the stream is of no more use.
class Deframer {
 public:
  /// For what a server sends, which begins with its banner.
  Deframer() = default;
  /// For what a client sends.
  explicit Deframer(Dialect dialect) : banner_(Banner{dialect, ""}) {}

  void feed(std::string_view bytes);
  /// Call it until it gives nothing, and no more than one message stays buffered.
  std::optional<Message> next();
  const std::optional<Banner>& banner() const { return banner_; }

 private:
  std::optional<Banner> banner_;
  std::string buffer_;
  std::size_t used_ = 0;
};

}  // namespace tactus::player
