// A leader robot's joints, mapped and scaled, drive another robot, as in teleoperation.
#include <tactus/controller.hpp>

#include <algorithm>
#include <vector>

namespace tactus::follow {
namespace {

struct Coupling {
  std::size_t joint = 0;
  std::size_t leader_joint = 0;
  double scale = 1;
  double offset = 0;
  bool is_relative = false;
  // The joint is at `anchor` when its leader is at `leader_anchor`.
  double anchor = 0;
  double leader_anchor = 0;
};

std::string names_in(const std::vector<Joint>& joints) {
  std::string names;
  for (const Joint& joint : joints) names += (names.empty() ? "" : ", ") + joint.name;
  return names;
}

std::size_t joint_named(const std::string& name, const LiveRobot& robot,
                        const std::string& setting) {
  const std::vector<Joint>& joints = robot.description().joints;
  if (const auto index = index_of(joints, name)) return *index;
  throw SettingError(setting,
                     "there is no joint '" + name + "'; the joints are " + names_in(joints));
}

/// By name if the leader has all of the robot's joints, and otherwise in order.
std::vector<Coupling> default_couplings(const std::vector<Joint>& own,
                                        const std::vector<Joint>& leading) {
  const bool by_name = std::ranges::all_of(
      own, [&](const Joint& joint) { return index_of(leading, joint.name).has_value(); });
  if (!by_name && own.size() != leading.size()) {
    throw SettingError("leader", "its joints (" + names_in(leading) + ") match the robot's (" +
                                     names_in(own) +
                                     ") neither in name nor in number: pair them with `joints`");
  }
  std::vector<Coupling> couplings;
  for (std::size_t i = 0; i < own.size(); ++i) {
    couplings.push_back({i, by_name ? *index_of(leading, own[i].name) : i});
    if (own[i].type != leading[couplings.back().leader_joint].type) {
      throw SettingError("leader", "joint '" + own[i].name +
                                       "' and its leader differ in kind, since one turns and one "
                                       "slides: pair them with `joints`");
    }
  }
  return couplings;
}

std::vector<Coupling> given_couplings(const Value& pairs, const LiveRobot& robot,
                                      const LiveRobot& leader) {
  std::vector<Coupling> couplings;
  for (const Value& pair : pairs.items()) {
    const std::string key = "joints[" + std::to_string(couplings.size()) + "].";
    const std::string& name = pair["joint"].text();
    const std::size_t joint = joint_named(name, robot, key + "joint");
    if (std::ranges::count(couplings, joint, &Coupling::joint) > 0)
      throw SettingError(key + "joint", "'" + name + "' is paired twice");
    const Value& leading = pair["leader_joint"];
    couplings.push_back(
        {joint,
         joint_named(leading.is_none() ? name : leading.text(), leader, key + "leader_joint"),
         pair["scale"].number(), pair["offset"].number()});
  }
  return couplings;
}

Field scale_field() {
  return Field::number("scale", "Multiplies the motion of every joint").range(-100, 100);
}

class Follow final : public Controller {
 public:
  static PluginInfo info() {
    return {
        "follow",
        "A leader robot's joints drive another robot",
        {Field::text("leader", "The robot to follow"), scale_field().defaults_to(1),
         Field::boolean("relative", "Follow the leader's motion from where both are at the start")
             .defaults_to(false),
         Field::records(
             "joints",
             "Which joint follows which; the others hold still. By default all, by name or else in "
             "order",
             {Field::text("joint", "The joint that follows"),
              Field::text("leader_joint", "The leader's joint; by default, that of the same name")
                  .optional(),
              Field::number("scale", "Multiplies the leader's position")
                  .range(-1e4, 1e4)
                  .defaults_to(1),
              Field::number("offset", "Is added to that, unless `relative` is set")
                  .defaults_to(0)})}};
  }

  Follow(const Value& settings, ControllerSetup setup)
      : leader_(setup.robot(settings["leader"].text())),
        scale_(setup.parameter(scale_field().defaults_to(settings["scale"]))) {
    const LiveRobot robot = setup.robot();
    const std::vector<Joint>& own = robot.description().joints;
    const std::vector<Joint>& leading = leader_.description().joints;
    couplings_ = settings["joints"].items().empty()
                     ? default_couplings(own, leading)
                     : given_couplings(settings["joints"], robot, leader_);
    const bool leads_itself = robot.position() == leader_.position();
    for (Coupling& coupling : couplings_) {
      if (leads_itself &&
          std::ranges::count(couplings_, coupling.leader_joint, &Coupling::joint) > 0)
        throw SettingError("leader", "a robot can lead itself only with joints that do not follow");
      // A base's position is the distance that it has ever travelled, which is no place to go to.
      coupling.is_relative = settings["relative"].boolean() ||
                             own[coupling.joint].base_axis != BaseAxis::none ||
                             leading[coupling.leader_joint].base_axis != BaseAxis::none;
    }
  }

  Output output() const noexcept override { return Output::position; }

  void start(ControlStep& step) override {
    scale_in_use_ = scale_.value();
    measured_ns_ = 0;
    for (Coupling& coupling : couplings_) {
      coupling.anchor = coupling.is_relative ? step.output[coupling.joint] : coupling.offset;
      coupling.leader_anchor = coupling.is_relative ? leader_.position()[coupling.leader_joint] : 0;
    }
  }

  void update(ControlStep& step) override {
    step.repeats =
        std::exchange(measured_ns_, leader_.measured_ns()) == leader_.measured_ns() ? 1 : 0;
    const bool is_rescaled = scale_in_use_ != scale_.value();
    for (Coupling& coupling : couplings_) {
      const double leading = leader_.position()[coupling.leader_joint];
      const double target =
          coupling.anchor + scale_in_use_ * coupling.scale * (leading - coupling.leader_anchor);
      step.output[coupling.joint] = target;
      if (is_rescaled) {  // a new scale applies from here on, or the robot would leap
        coupling.anchor = target;
        coupling.leader_anchor = leading;
      }
    }
    scale_in_use_ = scale_.value();
  }

 private:
  LiveRobot leader_;
  LiveNumbers scale_;
  std::vector<Coupling> couplings_;
  double scale_in_use_ = 1;
  std::int64_t measured_ns_ = 0;
};

}  // namespace
}  // namespace tactus::follow

TACTUS_CONTROLLER(tactus::follow::Follow)
