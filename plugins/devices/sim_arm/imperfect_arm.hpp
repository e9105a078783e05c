// An arm behind an imperfect link, with imperfect motors, on the loop's clock.
#pragma once

#include <tactus/device.hpp>
#include <tactus/support/arm_state.hpp>
#include <tactus/support/imperfect_body.hpp>
#include <tactus/support/imperfect_link.hpp>

#include <vector>

namespace tactus::sim_arm {

using support::ArmState;

/// Only the constructor allocates.
class ImperfectArm {
 public:
  ImperfectArm(std::vector<Joint> joints, const ArmState& start, double period_s,
               const support::Imperfections& imperfections);

  /// The mean time from a set-point to the feedback that shows it.
  static double delay_s(const support::Imperfections& imperfections) {
    return 2 * imperfections.delay_s + imperfections.jitter_s;
  }

  void read(Feedback& feedback);
  /// Sends the set-point, and moves the arm for one period.
  void write(const Setpoint& setpoint, bool blocked);
  const ArmState& truth() const { return truth_; }

 private:
  struct Message {
    ArmState state{};
    std::int64_t setpoint_ns = 1;  // of the newest set-point; zero would acknowledge them all
    bool follows = false;
  };

  void move();

  std::vector<Joint> joints_;
  double period_s_;
  double offline_after_s_;
  support::ImperfectBody body_;
  support::ImperfectLink<Message> to_arm_;
  support::ImperfectLink<Message> from_arm_;
  ArmState truth_;
  Message command_;
  Message report_;
  std::int64_t report_ns_ = 0;
};

}  // namespace tactus::sim_arm
