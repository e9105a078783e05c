#include "node.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <utility>

#include "goals.hpp"
#include "latch.hpp"
#include "messages.hpp"
#include "publications.hpp"
#include "translate.hpp"

namespace tactus::ros2 {

/// Joins one robot's topics and services to the parts that serve them.
class Node::Robot {
 public:
  Robot(Node& node, std::size_t robot, Bus& bus, Pilot::Executor executor)
      : context{node.engine_, node.settings_, node.inbox_, robot, node.unix_offset_ns_},
        publications(context, bus),
        pilot(context, std::move(executor)),
        goals(context, bus, pilot, serve_action(bus)),
        node_(node),
        trajectory_latch_(node.settings_.silence_s) {
    if (has_base(context.description())) {
      subscribe_twist(bus, "cmd_vel", "geometry_msgs/msg/Twist", decode_twist);
      subscribe_twist(bus, "cmd_vel_stamped", "geometry_msgs/msg/TwistStamped",
                      decode_twist_stamped);
    }
    bus.subscribe(
        context.name("joint_trajectory"), "trajectory_msgs/msg/JointTrajectory", Qos::reliable,
        later("joint_trajectory", [this](const Sample& sample) { take_trajectory(sample); }));
    serve_trigger(bus, "halt", command::Halt{}, true);
    serve_trigger(bus, "disable", command::Disable{}, true);
    serve_trigger(bus, "emergency_stop", command::EmergencyStop{}, true);
    serve_trigger(bus, "enable", command::Enable{}, false);
    serve_trigger(bus, "reset_errors", command::ResetErrors{}, false);
  }

  const Context context;
  Publications publications;
  Pilot pilot;
  Goals goals;

 private:
  void refuse(std::string_view leaf, std::string_view why) {
    node_.count_refusal("a message to " + context.name(leaf) + ": " + std::string(why));
  }

  void reject(std::string_view leaf, std::string_view why) const {
    context.engine.reject_stream(context.robot, std::string(leaf).append(": ").append(why));
  }

  /// A handler that leaves the work to the frontend's thread.
  Bus::Handler later(std::string_view leaf, std::function<void(const Sample&)> take) {
    return [this, leaf, take = std::move(take)](Sample sample) {
      const std::size_t bytes = sample.bytes.size();
      auto task = [this, leaf, take, kept = std::move(sample)] {
        try {
          take(kept);
        } catch (const Malformed& malformed) {
          refuse(leaf, malformed.what());
        }
      };
      if (!context.inbox.offer(bytes, std::move(task))) refuse(leaf, "too many are waiting");
    };
  }

  Goals::Endpoints serve_action(Bus& bus) {
    constexpr std::string_view leaf = "follow_joint_trajectory";
    const std::string action = context.name(leaf);
    const std::string type = "control_msgs/action/FollowJointTrajectory_";
    const auto part = [&](const char* name) {
      return action.empty() ? "" : action + "/_action/" + name;
    };
    return {bus.serve(part("send_goal"), type + "SendGoal",
                      later(leaf, [this](const Sample& sample) { goals.send_goal(sample); })),
            bus.serve(part("get_result"), type + "GetResult",
                      later(leaf, [this](const Sample& sample) { goals.get_result(sample); })),
            bus.serve(part("cancel_goal"), "action_msgs/srv/CancelGoal",
                      later(leaf, [this](const Sample& sample) { goals.cancel_goal(sample); })),
            bus.advertise(part("feedback"), type + "FeedbackMessage", Qos::reliable),
            bus.advertise(part("status"), "action_msgs/msg/GoalStatusArray", Qos::latched)};
  }

  void subscribe_twist(Bus& bus, std::string_view leaf, std::string_view type,
                       StampedTwist (*decode)(std::string_view)) {
    bus.subscribe(context.name(leaf), type, Qos::newest, [=, this](const Sample& sample) {
      std::optional<std::vector<double>> velocities;
      try {
        const auto [stamp_ns, twist] = decode(sample.bytes);
        const double limit_s = context.settings.max_stamp_age_s;
        lead_of(stamp_ns, context.unix_ns(sample.arrived_ns), limit_s, limit_s);
        velocities = velocities_for(context.description(), twist);
      } catch (const Malformed& malformed) {
        refuse(leaf, malformed.what());
      } catch (const Invalid& invalid) {
        reject(leaf, invalid.what());
      }
      pilot.drive(sample, std::move(velocities));
    });
  }

  // A trajectory without points is this topic's zero: by custom, it stops the running one.
  void take_trajectory(const Sample& sample) try {
    const std::int64_t run_began_ns = trajectory_latch_.hear(sample);
    GoalRequest request{.trajectory = decode_joint_trajectory(sample.bytes)};
    if (request.trajectory.points.empty()) {
      trajectory_latch_.end_run(sample.sender);
      return pilot.cancel_all();
    }
    const auto job = job_for(context, std::move(request), sample.arrived_ns);
    job->asked_ns = run_began_ns;
    job->on_end = [this, sender = sample.sender](const Result& result) {
      if (result.outcome != Outcome::refused) return;
      if (result.cause == Cause::not_owner) trajectory_latch_.hold(sender);
      reject("joint_trajectory", result.reason);
    };
    pilot.follow(job);
  } catch (const Invalid& invalid) {
    reject("joint_trajectory", invalid.what());
  }

  // A stop is obeyed whatever its request holds.
  void serve_trigger(Bus& bus, std::string_view leaf, const Command& command, bool is_stop) {
    const auto handler = [=, this](const Sample& sample) {
      const Completion answer = context.from_inbox(
          [this, leaf, caller = Caller{sample.sender, sample.number}](const Result& result) {
            const Value* confirmed = result.value.find("confirmed");
            const bool success = result.ok() && (confirmed == nullptr || confirmed->boolean());
            triggers_.at(leaf)->reply(caller, encode_trigger_response(success, result.reason));
          });
      try {
        if (!is_stop) Decoder(sample.bytes).number<std::uint8_t>();
        context.engine.submit(context.robot, node_.service_client_, command, answer);
      } catch (const Malformed& malformed) {
        refuse(leaf, malformed.what());
        answer({Outcome::refused, Cause::invalid_argument, malformed.what()});
      }
    };
    triggers_[leaf] = &bus.serve(context.name(leaf), "std_srvs/srv/Trigger", handler);
  }

  Node& node_;
  Latch trajectory_latch_;
  std::map<std::string_view, Service*> triggers_;
};

Node::Node(Engine& engine, const Settings& settings, Bus& bus,
           const std::function<Pilot::Executor()>& make_executor)
    : engine_(engine),
      settings_(settings),
      service_client_(engine.open_client("a ROS 2 service call")),
      unix_offset_ns_(engine.info().unix_offset_ns),
      inbox_(std::size_t{2} * settings.max_message_bytes),
      diagnostics_(bus.advertise(settings.name("/diagnostics"),
                                 "diagnostic_msgs/msg/DiagnosticArray", Qos::reliable)) {
  for (std::size_t robot = 0; robot < engine.robots().size(); ++robot)
    robots_.push_back(std::make_unique<Robot>(*this, robot, bus, make_executor()));
}

Node::~Node() { engine_.close_client(service_client_); }

void Node::on_state(const RobotState& state, std::int64_t now_ns) {
  Robot& robot = *robots_.at(state.robot);
  robot.pilot.observe(state);
  robot.publications.observe(state);
  robot.goals.observe(state, now_ns);
  if (state.robot + 1 < robots_.size()) return;
  empty_inbox();
  step_pilots(state.time_ns, now_ns);
  if (report_due_.is_due(state.time_ns)) report_refusals(state.time_ns);
}

// An old state may show as free a robot that somebody has taken since, and a change of mode would
// halt it. So a backlog is read first, unless this thread never catches up.
void Node::step_pilots(std::int64_t state_ns, std::int64_t now_ns) {
  constexpr std::int64_t longest_backlog_ns = to_ns(2);
  const bool is_recent = now_ns - state_ns <= to_ns(0.02 + 1 / engine_.info().rate_hz);
  if (!is_recent && state_ns - stepped_ns_ < longest_backlog_ns) return;
  stepped_ns_ = state_ns;
  for (const auto& robot : robots_) robot->pilot.step();
}

void Node::on_notice(const Notice& notice) {
  if (notice.kind == Notice::Kind::command) robots_.at(notice.robot)->pilot.note(notice);
  if (notice.kind != Notice::Kind::gap) return;
  for (const auto& robot : robots_) robot->pilot.note_stop(notice.time_ns);  // it may hide one
}

void Node::empty_inbox() {
  for (const Inbox::Task& task : inbox_.take()) try {
      task();
    } catch (const std::exception& error) {  // the tasks behind it may be cancels or results
      count_refusal(std::string("a message that could not be handled: ") + error.what());
    }
}

void Node::count_refusal(std::string reason) {
  const std::scoped_lock lock(refusals_mutex_);
  ++refusals_;
  last_refusal_ = std::move(reason);
}

void Node::report_refusals(std::int64_t time_ns) {
  std::unique_lock lock(refusals_mutex_);
  const std::uint64_t count = refusals_;
  const std::string reason = last_refusal_;
  lock.unlock();
  DiagnosticStatus status{
      .name = settings_.node_name + ": ros2",
      .message = "running",
      .hardware_id = settings_.node_name,
      .values = {{"refused_messages", std::to_string(count)}, {"last_refusal", reason}}};
  if (std::exchange(reported_refusals_, count) != count) {
    status.level = DiagnosticStatus::Level::warning;
    status.message = "refused " + reason;
    engine_.log(LogLevel::warning, status.message + " (" + std::to_string(count) + " so far)");
  }
  diagnostics_.publish(encode_diagnostics(time_ns + unix_offset_ns_, status));
}

}  // namespace tactus::ros2
