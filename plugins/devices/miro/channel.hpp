// Between the plugin and its ROS node: a socket pair that carries whole structs. Commands go one
// way and reports the other. Neither end ever waits for the other to read.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <type_traits>
#include <utility>
#include <variant>

#include "model.hpp"

namespace tactus::miro {

/// What the node knows of its peers. It sends this whenever it changes.
struct NodeStatus {
  bool registered = false;            // with the master
  bool control_subscribed = false;    // by the robot itself
  bool body_module_on = false;        // as last sent to the robot
  std::array<char, 768> obstacle{};   // why the robot cannot be driven, if the node knows
  std::array<char, 256> bystander{};  // who has subscribed in its place
  std::array<char, 256> warning{};    // the latest

  bool operator==(const NodeStatus&) const = default;
};

using Report = std::variant<NodeStatus, Sensors, State>;

// A plugin binary from the first release starts the installed node too. So a report keeps its
// layout, and the node still takes that release's command.
static_assert(sizeof(NodeStatus) == 1283 && offsetof(NodeStatus, warning) == 1027);

struct FirstReleaseCommand {
  Clock::time_point valid_until{};
  bool sync_platform = false;
  bool sync_core = false;
  BaseVelocity base{};
  bool moves_neck = false;
  NeckAngles neck_rad{};
  MoveStep move_step = MoveStep::none;
  support::PlanarPose move_goal{};
  Appearance appearance{};
  Pulse pulse{};

  Command upgraded() const {
    const NeckCommand neck{neck_rad, moves_neck ? default_neck_speeds_rad_s : NeckAngles{}};
    return {valid_until, sync_platform, sync_core,  base, neck,
            move_step,   move_goal,     appearance, pulse};
  }
};

class Channel {
 public:
  static std::pair<Channel, Channel> make_pair();

  explicit Channel(int descriptor) : descriptor_(descriptor) {}
  Channel(Channel&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
  Channel& operator=(Channel&&) = delete;
  ~Channel();

  int descriptor() const { return descriptor_; }

  /// False if the other end is full or gone.
  bool send(const Command& command) const { return send_bytes(&command, sizeof command); }
  bool send(const Report& report) const { return send_bytes(&report, sizeof report); }

  /// The next packet, if one is waiting. Throws once the other end is gone.
  template <typename Packet>
  std::optional<Packet> receive() const {
    static_assert(std::is_trivially_copyable_v<Packet>);
    Packet packet;
    if (!receive_bytes(&packet, sizeof packet)) return std::nullopt;
    return packet;
  }

 private:
  bool send_bytes(const void* bytes, std::size_t count) const;
  bool receive_bytes(void* bytes, std::size_t count) const;

  int descriptor_;
};

}  // namespace tactus::miro
