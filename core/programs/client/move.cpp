// tactus move: some joints to a position, while the others stay.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <numbers>

#include <spdlog/fmt/fmt.h>

#include "core/config/document.hpp"
#include "core/programs/client/commands.hpp"
#include "core/programs/client/output.hpp"
#include "core/programs/client/session.hpp"
#include "core/text/text.hpp"

namespace tactus::client {
namespace {

struct Unit {
  std::string_view name;
  std::string_view joint_type;  // empty: any
  double in_si;
};

constexpr auto units = std::to_array<Unit>({{"", "", 1},
                                            {"rad", "revolute", 1},
                                            {"deg", "revolute", std::numbers::pi / 180},
                                            {"°", "revolute", std::numbers::pi / 180},
                                            {"m", "prismatic", 1},
                                            {"cm", "prismatic", 0.01},
                                            {"mm", "prismatic", 0.001}});

struct Target {
  std::string joint;
  Unit unit;
  double position_si = 0;
  std::size_t index = 0;  // among the robot's joints
};

Target target_from(const std::string& word) {
  const std::size_t equals = word.rfind('=');
  if (equals != std::string::npos && equals > 0) {
    const char* const text = word.c_str() + equals + 1;
    char* suffix = nullptr;
    const double number = std::strtod(text, &suffix);
    for (const Unit& unit : units) {
      if (suffix != text && std::isfinite(number) && unit.name == suffix)
        return {word.substr(0, equals), unit, number * unit.in_si};
    }
  }
  throw core::ConfigError("found " + core::quote(word) +
                          ", expected JOINT=POSITION, with a number that may end in rad, deg, m, "
                          "cm or mm");
}

std::vector<Target> targets_from(const std::vector<std::string>& words) {
  std::vector<Target> targets;
  for (const std::string& word : words) {
    Target target = target_from(word);
    for (const Target& earlier : targets) {
      if (earlier.joint == target.joint) throw core::ConfigError(target.joint + " is given twice");
    }
    targets.push_back(std::move(target));
  }
  return targets;
}

std::size_t joint_for(const Target& target, const Json& joints) {
  const std::vector<std::string> names = names_in(joints);
  const auto found = std::ranges::find(names, target.joint);
  if (found == names.end()) {
    throw std::runtime_error("no joint is named '" + target.joint + "'; " +
                             core::suggest(target.joint, names));
  }
  const auto index = static_cast<std::size_t>(found - names.begin());
  const std::string type = text_of(joints.at(index), "type");
  if (!target.unit.joint_type.empty() && target.unit.joint_type != type) {
    throw std::runtime_error(target.joint + " is " + type + ", so it takes " +
                             (type == "revolute" ? "rad or deg" : "m, cm or mm") + ", not " +
                             std::string(target.unit.name));
  }
  return index;
}

bool has_owner(const Json& state) { return state.at("owner").get<std::uint64_t>() != 0; }

void require_no_owner(const std::string& robot, const Json& state) {
  if (!has_owner(state)) return;
  const std::string controller = text_of(state, "controller");
  throw std::runtime_error(
      robot +
      ": refused: " + (controller.empty() ? "another client" : "the controller " + controller) +
      " is moving the robot. Wait for it, or stop it with `tactus halt " + robot + "`");
}

/// Gives the result of the last command that this took.
Json enter_jog_mode(Session& session, const std::string& robot, Clock::duration patience) {
  const auto set_mode = [&](const char* mode) {
    Order order{robot, "set_mode"};
    order.arguments["mode"] = mode;
    return session.run_within(patience, order);
  };
  Json result = set_mode("jog");
  if (text_of(result, "cause") != "wrong_mode") return result;
  // The way from another mode leads through halt, which would end anybody's motion.
  require_no_owner(robot, session.next_state(robot));
  result = set_mode("halt");
  return text_of(result, "outcome") == "done" ? set_mode("jog") : result;
}

/// A robot that still brakes would be brought back to where it was seen.
Json state_at_rest(Session& session, const std::string& robot, Clock::duration patience) {
  for (const auto deadline = Clock::now() + patience; Clock::now() < deadline;) {
    Json state = session.next_state(robot);
    require_no_owner(robot, state);
    bool is_at_rest = true;
    for (const Json& velocity : state.at("joint_velocity_command"))
      is_at_rest = is_at_rest && velocity.get<double>() == 0;
    if (is_at_rest) return state;
  }
  throw std::runtime_error(robot + ": refused: the robot is still moving");
}

std::string progress_of(const std::vector<Target>& targets, const Json& start, const Json& state) {
  const Json& position = state.at("joint_position");
  if (position.empty()) return "offline";
  double distance = 0;
  double left = 0;
  std::string joints;
  for (const Target& target : targets) {
    const auto now = position.at(target.index).get<double>();
    distance += std::abs(target.position_si - start.at(target.index).get<double>());
    left += std::abs(target.position_si - now);
    joints += fmt::format("  {}={:.3f}{}", target.joint, now / target.unit.in_si, target.unit.name);
  }
  const double share = distance > left ? 1 - left / distance : 0;
  std::string bar(static_cast<std::size_t>(share * 20), '#');
  bar.resize(20, '.');
  const bool is_paused = state.at("speed_override").get<double>() == 0;
  return fmt::format("[{}] {:3.0f}%{}{}", bar, share * 100,
                     is_paused ? "  paused by the speed override" : "", joints);
}

}  // namespace

int move(const Endpoint& endpoint, const std::string& robot,
         const std::vector<std::string>& words) {
  std::vector<Target> targets = targets_from(words);
  Session session(endpoint);
  for (Target& target : targets)
    target.index = joint_for(target, session.description(robot).at("joints"));

  const Json entered = enter_jog_mode(session, robot, endpoint.patience);
  if (text_of(entered, "outcome") != "done") return report(robot, entered, "");
  // From the set-points, since measurements would let the other joints wander with every move.
  const Json start = state_at_rest(session, robot, endpoint.patience).at("joint_position_command");
  if (start.empty()) throw std::runtime_error(robot + ": refused: the robot is offline");

  Order order{robot, "jog_freespace"};
  order.arguments["wait"] = true;
  Json& goal = order.arguments["position"] = start;
  for (const Target& target : targets) goal.at(target.index) = target.position_si;
  const auto result = session.run_motion(
      order, [&](const Json& state) { return progress_of(targets, start, state); });
  return result ? report(robot, *result, "done") : 1;
}

}  // namespace tactus::client
