// An ideal arm: what is written in one cycle is read back in the next.
#include <tactus/device.hpp>

#include <algorithm>
#include <array>
#include <chrono>
#include <vector>

#include "model.hpp"

namespace tactus::sim_arm {
namespace {

constexpr std::uint32_t io_channels = 8;

class SimArm final : public Device {
 public:
  static PluginInfo info() {
    return {"sim_arm", "A simulated arm, with six joints by default", model_settings()};
  }

  SimArm(const Value& settings, Host host)
      : host_(host),
        model_(model_from(settings, host)),
        period_s_(std::chrono::duration<double>(host.period()).count()),
        integrates_(model_.joints.front().takes == Takes::velocity),
        velocity_(model_.joints.size()) {
    for (const Joint& joint : model_.joints) {
      position_.push_back(std::max(joint.lower, std::min(joint.home, joint.upper)));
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
    host_.publish_signal("digital_out", std::vector<double>(io_channels));
    host_.publish_signal("digital_in", std::vector<double>(io_channels));
  }

  void read(Feedback& feedback) override {
    std::ranges::copy(position_, feedback.position);
    std::ranges::copy(velocity_, feedback.velocity);
  }

  void write(const Setpoint& setpoint) override {
    const bool follows = drive_of(setpoint) == Drive::follow;
    for (std::size_t i = 0; i < position_.size(); ++i) {
      velocity_[i] = setpoint.velocity[i];
      if (integrates_) {
        position_[i] += velocity_[i] * period_s_;
      } else if (follows) {
        position_[i] = setpoint.position[i];
      }
    }
  }

  void serve(Request& request) override {
    if (request.kind() == Request::Kind::write_signal) {
      host_.publish_signal("digital_in", request.value().numbers());
    }
    request.done();
  }

 private:
  Host host_;
  Description model_;
  double period_s_;
  bool integrates_;
  std::vector<double> position_;
  std::vector<double> velocity_;
};

}  // namespace
}  // namespace tactus::sim_arm

TACTUS_DEVICE(tactus::sim_arm::SimArm)
