// A device with one of everything that the frontend translates, and faults on request.
#include <tactus/device.hpp>

#include <algorithm>
#include <array>
#include <atomic>
#include <string>
#include <vector>

namespace tactus {
namespace {

class Rig final : public Device {
 public:
  static PluginInfo info() { return {"raconteur_rig", "A device for tests"}; }

  Rig(const Value& /*settings*/, Host host) : host_(host) {}

  Description describe() const override {
    const std::vector<Field> one_of_each{
        Field::boolean("flag", "A flag").defaults_to(false),
        Field::integer("count", "A count").range(0, 9).defaults_to(1),
        Field::number("gain", "A gain").in("V").defaults_to(0.5),
        Field::text("word", "A word").defaults_to("a"),
        Field::numbers("levels", "Some levels").defaults_to(std::vector{1.0, 2.0}),
        Field::texts("words", "Some words").defaults_to(std::vector<std::string>{"a"})};
    Description rig;
    rig.simulated = true;
    rig.joints = {
        {.name = "slide", .type = JointType::prismatic, .velocity = 5, .acceleration = 50},
        {.name = "hinge", .velocity = 5, .acceleration = 50}};
    rig.signals = {{"silent", "Never published"}};
    rig.parameters = one_of_each;
    rig.parameters.push_back(Field::number("unread", "Never published").optional());
    rig.actions = {{"echo", "Returns its arguments, and emits them", one_of_each},
                   {"fail", "Fails"},
                   {"hold", "Answers at the next release"},
                   {"release", "Answers every hold, and returns how many there were"},
                   {"become",
                    "Changes the rig's condition",
                    {Field::text("condition", "Which")
                         .one_of({"well", "stuck", "faulty", "offline", "deaf", "reconnected"})}}};
    rig.events = {{"echoed", "The arguments of echo", one_of_each}};
    return rig;
  }

  void read(Feedback& feedback) override {
    std::ranges::copy(position_, feedback.position);
    std::ranges::copy(velocity_, feedback.velocity);
    if (faulty_) report(feedback, Status::fault, "the rig is too hot");
    if (offline_ || reconnects_.exchange(false)) {
      report(feedback, Status::offline, "the rig is unplugged");
    }
    feedback.acknowledged_ns = deaf_ ? 1 : 0;
  }

  void write(const Setpoint& setpoint) override {
    velocity_ = {};
    if (stuck_ || drive_of(setpoint) != Drive::follow) return;
    std::copy_n(setpoint.position, position_.size(), position_.begin());
    std::copy_n(setpoint.velocity, velocity_.size(), velocity_.begin());
  }

  void serve(Request& request) override {
    const std::string name = request.name();
    if (name == "fail") return request.fail("the rig refused to budge");
    if (name == "hold") return held_.push_back(std::move(request));
    if (name == "release") {
      for (Request& held : held_) held.done();
      return request.done(std::exchange(held_, {}).size());
    }
    if (name == "echo") host_.emit_event("echoed", request.value());
    if (name == "become") {
      const std::string& condition = request.value()["condition"].text();
      stuck_ = condition == "stuck";
      faulty_ = condition == "faulty";
      offline_ = condition == "offline";
      deaf_ = condition == "deaf";
      reconnects_ = condition == "reconnected";
    }
    request.done(request.value());
  }

  void stop() override { held_.clear(); }

 private:
  Host host_;
  std::array<double, 2> position_{};
  std::array<double, 2> velocity_{};
  std::vector<Request> held_;
  std::atomic<bool> stuck_{false};
  std::atomic<bool> faulty_{false};
  std::atomic<bool> offline_{false};
  std::atomic<bool> deaf_{false};
  std::atomic<bool> reconnects_{false};
};

}  // namespace
}  // namespace tactus

TACTUS_DEVICE(tactus::Rig)
