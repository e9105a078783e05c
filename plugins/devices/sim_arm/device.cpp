// A simulated arm. While it is ideal, what is written in one cycle is read back in the next.
#include <tactus/device.hpp>
#include <tactus/support/witness.hpp>

#include <algorithm>
#include <array>
#include <chrono>
#include <memory>
#include <vector>

#include "imperfect_arm.hpp"
#include "model.hpp"

namespace tactus::sim_arm {
namespace {

constexpr std::uint32_t io_channels = 8;

class SimArm final : public Device {
 public:
  static PluginInfo info() {
    return {"sim_arm", "A simulated arm, with six joints by default",
            support::Imperfections::after(model_settings())};
  }

  SimArm(const Value& settings, Host host)
      : host_(host),
        model_(model_from(settings, host)),
        imperfections_(support::Imperfections::from(settings)),
        period_s_(std::chrono::duration<double>(host.period()).count()),
        integrates_(model_.joints.front().takes == Takes::velocity) {
    for (std::size_t i = 0; Joint& joint : model_.joints) {
      joint.delay_s = ImperfectArm::delay_s(imperfections_);
      ideal_.position[i++] = std::max(joint.lower, std::min(joint.home, joint.upper));
    }
  }

  Description describe() const override {
    Description arm = model_;
    arm.simulated = true;
    arm.signals = {
        {"digital_out", "Outputs, wired back to digital_in", "", io_channels, 0, 1, true},
        {"digital_in", "Inputs", "", io_channels, 0, 1}};
    arm.parameters = {Field::text("label", "A note of your own").defaults_to("")};
    return arm;
  }

  void start() override {
    if (!imperfections_.arguments().empty()) {
      imperfect_ = std::make_unique<ImperfectArm>(model_.joints, ideal_, period_s_, imperfections_);
    }
    if (!imperfections_.truth_file.empty() || !imperfections_.blocked_while.empty()) {
      witness_ = std::make_unique<support::Witness>(model_.joints, ideal_, imperfections_);
    }
    host_.publish_signal("digital_out", std::vector<double>(io_channels));
    host_.publish_signal("digital_in", std::vector<double>(io_channels));
  }

  void read(Feedback& feedback) override {
    if (imperfect_) {
      imperfect_->read(feedback);
    } else {
      for (std::size_t i = 0; i < feedback.joint_count; ++i) {
        feedback.position[i] = ideal_.position[i];
        feedback.velocity[i] = ideal_.velocity[i];
      }
    }
  }

  void write(const Setpoint& setpoint) override {
    if (imperfect_) {
      imperfect_->write(setpoint, witness_ && witness_->is_blocked());
      if (witness_) witness_->see(imperfect_->truth());
    } else {
      move_ideally(setpoint);
    }
  }

  void serve(Request& request) override {
    if (request.kind() == Request::Kind::write_signal) {
      host_.publish_signal("digital_in", request.value().numbers());
    }
    request.done();
  }

 private:
  void move_ideally(const Setpoint& setpoint) {
    const bool follows = drive_of(setpoint) == Drive::follow;
    for (std::size_t i = 0; i < setpoint.joint_count; ++i) {
      ideal_.velocity[i] = setpoint.velocity[i];
      if (integrates_) {
        ideal_.position[i] += setpoint.velocity[i] * period_s_;
      } else if (follows) {
        ideal_.position[i] = setpoint.position[i];
      }
    }
  }

  Host host_;
  Description model_;
  support::Imperfections imperfections_;
  // These two are large, and kept out of an ideal arm's way.
  std::unique_ptr<support::Witness> witness_;
  std::unique_ptr<ImperfectArm> imperfect_;
  double period_s_;
  bool integrates_;
  ArmState ideal_;
};

}  // namespace
}  // namespace tactus::sim_arm

TACTUS_DEVICE(tactus::sim_arm::SimArm)
