// The FollowJointTrajectory action of one robot.
#pragma once

#include <tactus/frontend.hpp>

#include <cstdint>
#include <list>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "bus.hpp"
#include "context.hpp"
#include "messages.hpp"
#include "pilot.hpp"
#include "ticker.hpp"

namespace tactus::ros2 {

/// Throws Invalid.
std::shared_ptr<Job> job_for(const Context& context, GoalRequest request, std::int64_t arrived_ns);

/// For the frontend's thread. A malformed request gets its answer, and then Malformed is thrown.
class Goals {
 public:
  struct Endpoints {
    Service& send_goal;
    Service& get_result;
    Service& cancel_goal;
    Publisher& feedback;
    Publisher& status;
  };

  Goals(const Context& context, const Bus& bus, Pilot& pilot, Endpoints endpoints);

  void send_goal(const Sample& sample);
  void get_result(const Sample& sample);
  void cancel_goal(const Sample& sample);
  void observe(const RobotState& state, std::int64_t now_ns);

 private:
  struct Goal {
    GoalInfo info;
    Caller client;
    GoalResult result{GoalStatus::executing};
    std::vector<Caller> awaiting{};
    std::shared_ptr<Job> job{};  // until it ends
    std::vector<std::uint32_t> joints{};
    std::vector<double> path_tolerance{};  // of position, by those joints
    std::optional<double> allowed_s{};     // its duration and its time tolerance
    std::optional<std::int64_t> began_ns{};
    bool has_reached_end = false;
    std::optional<GoalResult> abandoned{};  // why we are cancelling it ourselves
    bool client_was_known = false;
    std::int64_t heard_ns = 0;
    int unanswered_pings = 0;
  };

  Goal* find(const Id& id);
  void begin(Goal& goal, GoalRequest request, std::int64_t arrived_ns);
  void track(Goal& goal, const RobotState& state);
  void check_path(Goal& goal, const RobotState& state);
  void check_client(Goal& goal);
  void abandon(Goal& goal, ErrorCode code, const std::string& reason);
  void finish(Goal& goal, GoalResult result);
  static GoalResult result_of(const Goal& goal, const Result& ending);
  void publish_status();

  const Context& context_;
  const Bus& bus_;
  Pilot& pilot_;
  Endpoints endpoints_;
  std::list<Goal> goals_;  // oldest first
  Ticker pings_;
  Ticker feedback_;
};

}  // namespace tactus::ros2
