// How one cycle's states cross the state ring: for each robot a header, five numbers for each joint
// that it has, its base's pose and twist if it has one, each chain's tool and, if it takes effort,
// room for that command. The TCPs are left to whoever decodes it, off the loop.
#pragma once

#include <tactus/frontend.hpp>
#include <tactus/rt/ring.hpp>

#include <cstring>
#include <span>
#include <vector>

#include "core/control/trajectory_run.hpp"
#include "core/motion/robot_kinematics.hpp"

namespace tactus::core {

using Word = rt::FrameRing::Word;

struct StateHeader {
  std::uint64_t seqno;
  std::int64_t time_ns;
  std::uint64_t flags;
  TrajectoryProgress trajectory;
  double speed_ratio;
  double speed_override;
  ClientId owner;
  std::uint64_t rejected_commands;
  std::int32_t controller;
  std::uint16_t config_seqno;
  CommandMode command_mode;
  OperationalMode operational_mode;
  ControllerState controller_state;
  bool by_effort;
};

inline bool has_base(const Description& robot) noexcept {
  return std::ranges::any_of(robot.chains, &Chain::is_base);
}

/// Copies items to the front of a record, and returns the rest of it.
template <typename Item>
std::span<Word> put(std::span<Word> record, std::span<const Item> items) noexcept {
  static_assert(std::is_trivially_copyable_v<Item> && sizeof(Item) % sizeof(Word) == 0);
  std::memcpy(record.data(), items.data(), items.size_bytes());
  return record.subspan(items.size_bytes() / sizeof(Word));
}

class FrameLayout {
 public:
  explicit FrameLayout(const std::vector<RobotInfo>& robots);

  std::size_t words() const noexcept { return offsets_.back(); }
  std::span<Word> record(std::span<Word> frame, std::size_t robot) const noexcept {
    return frame.subspan(offsets_[robot]);
  }

  /// Reuses the state's arrays.
  void decode(std::span<const Word> frame, std::size_t robot, RobotState& state) const;

 private:
  const std::vector<RobotInfo>& robots_;
  std::vector<RobotKinematics> kinematics_;
  std::vector<std::size_t> offsets_{0};
};

}  // namespace tactus::core
