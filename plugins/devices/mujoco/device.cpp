// A robot with mass, under gravity and among obstacles, simulated by MuJoCo on the loop thread.
#include <tactus/device.hpp>
#include <tactus/rt/latest.hpp>
#include <tactus/support/name_list.hpp>
#include <tactus/support/takes_setting.hpp>
#include <tactus/support/witness.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <optional>

#include "simulation.hpp"

namespace tactus::physics {
namespace {

constexpr const char* push_signal = "external_effort";
constexpr double max_push = 1e6;
constexpr double longest_good_period_s = 0.005;
// In the loop a step finds colder caches than in the trial, and perhaps more contacts.
constexpr double comfortable_period_share = 0.25;

Model model_from(const Value& settings, const Host& host) {
  const Value& armature = settings["armature"];
  Model model = load_model({settings["model"].text(), settings["scene"].text(),
                            settings["self_collision"].boolean(),
                            armature.is_none() ? std::nullopt : std::optional(armature.number()),
                            support::ModelOptions::from(settings),
                            std::chrono::duration<double>(host.period()).count()});
  for (const std::string& warning : model.warnings) host.log(LogLevel::warning, warning);
  for (Joint& joint : model.description.joints) joint.takes = support::takes_from(settings);
  return model;
}

void check_speed(const Simulation& simulation, const Host& host) {
  const double period_s = std::chrono::duration<double>(host.period()).count();
  const double step_s = simulation.step_time_s();
  const auto whole = [](double number) { return std::to_string(std::llround(number)); };
  const std::string facts = " for " + whole(1 / period_s) + " Hz: a step takes " +
                            whole(step_s * 1e6) + " µs of the cycle's " + whole(period_s * 1e6) +
                            "; simplify it, or set loop.rate_hz to at most " +
                            whole(std::max(comfortable_period_share / step_s, 1.0));
  if (step_s > period_s) throw std::runtime_error("the model is too heavy" + facts);
  if (step_s > comfortable_period_share * period_s) {
    host.log(LogLevel::warning, "the model may be too heavy" + facts);
  }
  if (period_s > longest_good_period_s) {
    host.log(LogLevel::warning, "below " + whole(1 / longest_good_period_s) +
                                    " Hz the simulated joints are soft, and contacts are coarse");
  }
}

class Mujoco final : public Device {
 public:
  static PluginInfo info() {
    return {
        "mujoco", "A URDF or MJCF model under gravity, with contacts, simulated by MuJoCo",
        support::ModelOptions::after(
            {Field::path("model", "The robot's URDF or MJCF file"),
             Field::path("scene", "With a URDF: an MJCF file of what surrounds the robot")
                 .optional(),
             Field::boolean("self_collision", "With a URDF: whether its links can touch each other")
                 .defaults_to(false),
             Field::number("armature", "The inertia of each joint's motor, in place of the default")
                 .in("kg m² or kg")
                 .range(0, 1e6)
                 .optional(),
             support::takes_setting(),
             Field::path("simulated_truth_file", "Where to write what the robot really does")
                 .optional()})};
  }

  Mujoco(const Value& settings, Host host) try
      : host_(host),
        simulation_(model_from(settings, host)),
        truth_file_(settings["simulated_truth_file"].text()) {
    check_speed(simulation_, host);
    if (!simulation_.overlapping().empty()) {
      host.log(LogLevel::warning, "these bodies overlap at the start: " +
                                      support::name_list(simulation_.overlapping()));
    }
  } catch (const std::runtime_error& error) {
    throw SettingError("model", error.what());
  }

  Description describe() const override {
    Description robot = simulation_.model().description;
    robot.manufacturer = "Tactus";
    robot.simulated = robot.takes_effort = robot.measures_effort = true;
    robot.signals = {{push_signal, "A steady push on each joint, from outside", "N m or N",
                      static_cast<std::uint32_t>(robot.joints.size()), -max_push, max_push, true}};
    return robot;
  }

  void start() override {
    const std::vector<Joint>& joints = host_.description().joints;
    if (!truth_file_.empty()) {
      witness_.emplace(joints, simulation_.truth(),
                       support::Imperfections{.truth_file = truth_file_});
    }
    host_.publish_signal(push_signal, std::vector<double>(joints.size()));
  }

  void read(Feedback& feedback) override { simulation_.read(feedback); }

  void write(const Setpoint& setpoint) override {
    simulation_.write(setpoint, push_.read());
    if (witness_) witness_->see(simulation_.truth());
  }

  void serve(Request& request) override {
    std::ranges::copy(request.value().numbers(), push_.draft().begin());
    push_.publish();
    request.done();
  }

 private:
  std::optional<support::Witness> witness_;
  rt::Latest<ByJoint> push_;
  Host host_;
  Simulation simulation_;
  std::string truth_file_;
};

}  // namespace
}  // namespace tactus::physics

TACTUS_DEVICE(tactus::physics::Mujoco)
