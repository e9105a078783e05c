// A base that has each velocity a cycle after it is given, so that only the frontends are timed.
#include <tactus/device.hpp>

namespace {

class IdealBase final : public tactus::Device {
 public:
  static tactus::PluginInfo info() { return {"ideal_base", "A base with no delay"}; }

  IdealBase(const tactus::Value& /*settings*/, tactus::Host /*host*/) {}

  tactus::Description describe() const override {
    return {.simulated = true,
            .joints = {tactus::Joint::base(tactus::BaseAxis::forward, 1, 100, 0)}};
  }

  void read(tactus::Feedback& feedback) override {
    if (read_ns_ != 0)
      position_ += velocity_ * static_cast<double>(feedback.now_ns - read_ns_) / 1e9;
    read_ns_ = feedback.now_ns;
    feedback.position[0] = feedback.base_pose.position.x = position_;
    feedback.velocity[0] = feedback.base_twist.linear.x = velocity_;
  }

  void write(const tactus::Setpoint& setpoint) override {
    velocity_ = tactus::drive_of(setpoint) == tactus::Drive::follow ? setpoint.velocity[0] : 0;
  }

 private:
  std::int64_t read_ns_ = 0;
  double position_ = 0;
  double velocity_ = 0;
};

}  // namespace

TACTUS_DEVICE(IdealBase)
