// What Player's messages mean, in each dialect. Units are converted here and nowhere else.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "framing.hpp"
#include "motion.hpp"

namespace tactus::player {

namespace interface {
inline constexpr std::uint32_t server = 1;
inline constexpr std::uint32_t planar = 4;  // "position" in 1.x, "position2d" in 3.x
inline constexpr std::uint32_t position3d = 30;
inline constexpr std::uint32_t position2d_of_1_6 = 48;
}  // namespace interface

inline constexpr Address server_address{interface::server, 0};
inline constexpr std::size_t key_size = 32;

/// What a request asks for.
enum class Query : std::uint8_t {
  // Of the server.
  device_list,
  driver_name,
  access,
  data_round,
  data_mode,
  push_rate,     // 1.x
  authenticate,  // 3.x refuses it
  replace_rule,  // 3.x
  // Of a device.
  geometry,
  motor_power,
  reset_odometry,
};

/// For messages: "the motor power request".
std::string_view name_of(Query query);

enum class Access : std::uint8_t { open, read_only /* 1.x */, closed, error };
enum class DataMode : std::uint8_t { push, pull };  // of new data alone

struct Grant {
  Address device;
  Access access = Access::error;
  std::string driver{};
};

struct Listing {
  Address device;
  std::uint32_t port = 0;
};

/// Decoders throw ProtocolError. A simulator uses the same codec from the other side.
class Codec {
 public:
  /// 1.5's Segway driver reads position3d commands in degrees, against that version's manual.
  explicit Codec(Dialect dialect, bool commands_in_degrees = false)
      : dialect_(dialect), commands_in_degrees_(commands_in_degrees) {}

  Dialect dialect() const { return dialect_; }
  /// "position3d:0"; nothing for a device that is not a mobile base.
  std::optional<std::string> name_of_base(Address device) const;
  /// A 1.5 position3d command cannot say that its pose is meant.
  bool has_pose_commands(Address device) const;

  Message request(Query query, Address to = server_address, std::string_view arguments = {}) const;
  Message driver_name_request(const Listing& listing) const;
  Message access_request(Address device, Access access) const;
  Message data_mode_request(DataMode mode) const;
  Message push_rate_request(std::uint32_t rate_hz) const;
  Message authenticate_request(std::string_view key) const;
  Message keep_newest_data_request() const;
  Message motor_power_request(Address device, bool on) const;
  /// Nothing for a request that the dialect does not have.
  std::optional<Query> query_of(const Message& request) const;
  /// The payload of a request or a reply, past any subtype.
  Reader body_of(const Message& message) const;
  Grant decode_access_request(const Message& request) const;

  /// Replies have no id, and those of 1.x not even a subtype, so several requests may fit.
  bool answers(const Message& message, const Message& request) const;
  Grant decode_grant(const Message& reply) const;
  std::string encode_grant(const Grant& grant) const;
  std::vector<Listing> decode_device_list(const Message& reply) const;
  std::string encode_device_list(const std::vector<Listing>& listings) const;
  std::string decode_driver_name(const Message& reply) const;
  std::string encode_driver_name(Address device, std::string_view driver) const;

  bool is_state(const Message& message) const;
  State decode_state(const Message& message) const;
  Message encode_state(Address device, const State& state) const;
  Command decode_command(const Message& message) const;
  Message encode_command(Address device, const Command& command) const;

 private:
  bool is_xdr() const { return dialect_ == Dialect::v3; }
  Writer start_reply(Query query) const;

  Dialect dialect_;
  bool commands_in_degrees_;
};

}  // namespace tactus::player
