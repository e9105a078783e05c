#pragma once

#include <tactus/device.hpp>

#include <algorithm>
#include <array>
#include <span>

namespace tactus::core {

/// What a device's read and write are given, wherever it is called apart from the engine's loop.
class CallBuffers {
 public:
  /// Twice the most joints, so that a write past the end harms nothing and can be seen.
  using Column = std::array<double, 2 * max_joints>;

  explicit CallBuffers(std::size_t joint_count)
      : joint_count_(static_cast<std::uint32_t>(joint_count)) {
    for (Column* column : {&position, &velocity, &effort})
      std::ranges::fill(std::span(*column).subspan(joint_count), untouched);
    feedback.base_pose = identity_pose;
  }
  CallBuffers(const CallBuffers&) = delete;
  CallBuffers& operator=(const CallBuffers&) = delete;
  ~CallBuffers() = default;

  Feedback* prepare_read(std::int64_t now_ns) noexcept {
    feedback.struct_size = sizeof feedback;
    feedback.status = TACTUS_STATUS_OK;
    feedback.hangs = 0;
    feedback.now_ns = now_ns;
    feedback.joint_count = joint_count_;
    feedback.position = position.data();
    feedback.velocity = velocity.data();
    feedback.effort = effort.data();
    return &feedback;
  }

  /// Of the two commands as they stand.
  Setpoint setpoint(Drive drive, std::int64_t now_ns, std::int64_t valid_until_ns) const noexcept {
    return {.struct_size = sizeof(Setpoint),
            .drive = static_cast<std::uint32_t>(drive),
            .now_ns = now_ns,
            .valid_until_ns = valid_until_ns,
            .joint_count = joint_count_,
            .position = position_command.data(),
            .velocity = velocity_command.data()};
  }

  bool was_overrun(const Column& measured) const noexcept {
    return std::ranges::any_of(std::span(measured).subspan(joint_count_),
                               [](double number) { return number != untouched; });
  }

  Feedback feedback{};
  Column position{};
  Column velocity{};
  Column effort{};
  Column position_command{};
  Column velocity_command{};

 private:
  static constexpr double untouched = -7.25e300;

  std::uint32_t joint_count_;
};

}  // namespace tactus::core
