// halt, disable and estop, and the commands that undo them: enable, reset and restart.
#include "core/programs/client/commands.hpp"
#include "core/programs/client/http.hpp"
#include "core/programs/client/output.hpp"
#include "core/programs/client/session.hpp"

namespace tactus::client {
namespace {

/// A restart waits for one process to end and for another to start.
constexpr std::chrono::seconds longest_release{60};

int report_each_stop(const Json& result, const std::string& success) {
  const Json& robots = member(member(result, "value"), "robots");
  if (!robots.is_object()) return report_unconfirmed("every robot", text_of(result, "reason"));
  int exit_status = 0;
  for (auto robot = robots.begin(); robot != robots.end(); ++robot) {
    Json own;
    own["outcome"] = "done";
    own["reason"] = text_of(*robot, "reason");
    own["value"] = *robot;
    exit_status |= report_stop(robot.key(), own, success);
  }
  return exit_status;
}

}  // namespace

// One plain request, with nothing to wait for before it.
int stop(const Endpoint& endpoint, const RobotChoice& robot, const Switch& how) try {
  const bool is_for_all = !robot || robot->empty();
  const Json result = post(endpoint, (is_for_all ? "/api" : robot_path(*robot)) + "/" + how.command,
                           Json::object());
  return is_for_all ? report_each_stop(result, how.success)
                    : report_stop(*robot, result, how.success);
} catch (const std::runtime_error& error) {
  return report_unconfirmed(robot.value_or("every robot"), error.what());
}

int release(const Endpoint& endpoint, const RobotChoice& robot, const Switch& how) {
  Session session(endpoint);
  int exit_status = 0;
  for (const std::string& name : robot ? std::vector{*robot} : session.robot_names()) {
    exit_status |=
        report(name, session.run_within(longest_release, {name, how.command}), how.success);
  }
  return exit_status;
}

}  // namespace tactus::client
