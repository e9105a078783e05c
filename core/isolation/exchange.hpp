// What the loop and an isolated device pass each other in shared memory, in each cycle.
#pragma once

#include <tactus/device.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "core/control/shared_state.hpp"
#include "core/isolation/slot.hpp"

namespace tactus::core {

// Of `numbers`, only as many are passed as the robot has joints for.

struct SetpointRecord {
  std::uint64_t sequence = 0;
  std::uint64_t feedback_seen = 0;  // the sequence of the feedback that it was planned from
  std::uint64_t stop_epoch = 0;
  std::uint64_t action_id = 0;
  std::int64_t now_ns = 0;
  std::int64_t written_ns = 0;
  std::int64_t valid_until_ns = 0;
  std::uint32_t drive = TACTUS_DRIVE_OFF;
  std::uint32_t reset_count = 0;
  std::uint64_t by_effort = 0;
  std::array<double, 3 * max_joints> numbers{};  // positions, velocities, then efforts
};

struct FeedbackRecord {
  std::uint64_t sequence = 0;
  std::int64_t measured_ns = 0;
  std::int64_t acknowledged_ns = 0;
  std::uint32_t status = TACTUS_STATUS_OFFLINE;
  std::uint32_t homing_required = 0;
  Pose base_pose = identity_pose;
  Twist base_twist{};
  ReasonText reason{};
  std::array<double, 3 * max_joints> numbers{};  // positions, velocities, then efforts
};

/// A robot's processes are numbered from 1, and each counts from beyond those before it.
constexpr std::uint64_t first_sequence_of(std::uint64_t generation) { return generation << 42; }

inline bool asks_for_motion(Drive drive, std::span<const double> velocity) noexcept {
  return drive == Drive::action ||
         std::ranges::any_of(velocity, [](double speed) { return speed != 0; });
}

/// One side's view of a robot's slots.
struct Exchange {
  static std::size_t words_for(const Description& robot) {
    std::size_t words =
        Slot::words_for(setpoint_bytes(robot)) + Slot::words_for(feedback_bytes(robot));
    for (const Signal& signal : robot.signals) words += Slot::words_for(signal_bytes(signal));
    return words;
  }

  Exchange(std::span<Slot::Word> memory, const Description& robot)
      : setpoint(take(memory, setpoint_bytes(robot))),
        feedback(take(memory, feedback_bytes(robot))) {
    for (const Signal& signal : robot.signals)
      signals.push_back(take(memory, signal_bytes(signal)));
  }

  Slot setpoint;
  Slot feedback;
  std::vector<Slot> signals;

 private:
  static std::size_t setpoint_bytes(const Description& robot) {
    const std::size_t columns = robot.takes_effort ? 3 : 2;
    return offsetof(SetpointRecord, numbers) + columns * robot.joints.size() * sizeof(double);
  }
  static std::size_t feedback_bytes(const Description& robot) {
    return offsetof(FeedbackRecord, numbers) + 3 * robot.joints.size() * sizeof(double);
  }
  static std::size_t signal_bytes(const Signal& signal) { return signal.length * sizeof(double); }

  static Slot take(std::span<Slot::Word>& memory, std::size_t bytes) {
    return {std::exchange(memory, memory.subspan(Slot::words_for(bytes))), bytes};
  }
};

}  // namespace tactus::core
