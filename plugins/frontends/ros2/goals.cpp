#include "goals.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

#include "translate.hpp"

namespace tactus::ros2 {
namespace {

constexpr double ping_rate_hz = 10;
constexpr double feedback_rate_hz = 20;
constexpr double max_start_delay_s = 60;
constexpr std::size_t remembered_goals = 32;
constexpr std::size_t max_awaiting = 16;

Caller caller_of(const Sample& sample) { return {sample.sender, sample.number}; }

/// Decodes a request. If that fails, its caller gets `refusal`.
template <typename Decode>
auto decoded(Decode decode, const Sample& sample, Service& service, std::string refusal) {
  try {
    return decode(sample.bytes);
  } catch (const Malformed&) {
    service.reply(caller_of(sample), std::move(refusal));
    throw;
  }
}

}  // namespace

std::shared_ptr<Job> job_for(const Context& context, GoalRequest request, std::int64_t arrived_ns) {
  const std::int64_t lead_ns = lead_of(request.trajectory.stamp_ns, context.unix_ns(arrived_ns),
                                       context.settings.max_stamp_age_s, max_start_delay_s);
  Job job{trajectory_for(context.description(), std::move(request)), arrived_ns,
          arrived_ns + lead_ns};
  job.command.retime = context.settings.retime;
  return std::make_shared<Job>(std::move(job));
}

Goals::Goals(const Context& context, const Bus& bus, Pilot& pilot, Endpoints endpoints)
    : context_(context),
      bus_(bus),
      pilot_(pilot),
      endpoints_(endpoints),
      pings_(ping_rate_hz),
      feedback_(feedback_rate_hz) {}

// A rejection can carry no reason. So a bad goal is accepted, and aborted at once with one.
void Goals::send_goal(const Sample& sample) {
  const std::string rejection = encode_goal_response(false, 0);
  GoalRequest request = decoded(decode_goal_request, sample, endpoints_.send_goal, rejection);
  if (find(request.id) != nullptr) return endpoints_.send_goal.reply(caller_of(sample), rejection);

  const auto oldest_ended = std::ranges::find(goals_, nullptr, &Goal::job);
  if (goals_.size() >= remembered_goals && oldest_ended != goals_.end()) goals_.erase(oldest_ended);
  goals_.push_back({{request.id, context_.unix_ns(sample.arrived_ns)}, caller_of(sample)});
  Goal& goal = goals_.back();
  goal.client_was_known = endpoints_.send_goal.knows(goal.client);
  endpoints_.send_goal.reply(goal.client, encode_goal_response(true, goal.info.stamp_ns));
  publish_status();
  try {
    begin(goal, std::move(request), sample.arrived_ns);
  } catch (const Invalid& invalid) {
    finish(goal, {GoalStatus::aborted, invalid.code, invalid.what()});
  }
}

void Goals::begin(Goal& goal, GoalRequest request, std::int64_t arrived_ns) {
  const double tolerance_s = static_cast<double>(request.goal_time_tolerance_ns) / 1e9;
  goal.path_tolerance = tolerances_for(context_.description(), request.trajectory.joint_names,
                                       request.path_tolerance, &JointTolerance::position);
  const auto job = job_for(context_, std::move(request), arrived_ns);
  goal.joints = joints_named(context_.description(), job->command.joint_names);
  if (tolerance_s > 0) goal.allowed_s = job->command.waypoints.back().time_s + tolerance_s;
  job->on_end = [this, &goal](const Result& ending) { finish(goal, result_of(goal, ending)); };
  goal.job = job;
  pilot_.follow(job);
}

void Goals::get_result(const Sample& sample) {
  Service& service = endpoints_.get_result;
  const std::string unknown = encode_result_response({});
  Goal* goal = find(decoded(decode_result_request, sample, service, unknown));
  if (goal != nullptr && !goal->job) {
    service.reply(caller_of(sample), encode_result_response(goal->result));
  } else if (goal != nullptr && goal->awaiting.size() < max_awaiting) {
    goal->awaiting.push_back(caller_of(sample));
  } else {
    service.reply(caller_of(sample), unknown);
  }
}

// An id names one goal, a stamp names those up to it, and neither names all.
void Goals::cancel_goal(const Sample& sample) {
  const GoalInfo named = decoded(decode_cancel_request, sample, endpoints_.cancel_goal,
                                 encode_cancel_response(CancelCode::rejected, {}));
  const bool has_id = named.id != Id{};
  std::vector<GoalInfo> cancelled;
  for (Goal& goal : goals_) {
    const bool is_named = (has_id && goal.info.id == named.id) ||
                          goal.info.stamp_ns <= named.stamp_ns || (!has_id && named.stamp_ns == 0);
    if (!goal.job || !is_named) continue;
    goal.result.status = GoalStatus::canceling;
    cancelled.push_back(goal.info);
    pilot_.cancel(std::shared_ptr(goal.job));
  }
  CancelCode code = cancelled.empty() ? CancelCode::rejected : CancelCode::none;
  if (cancelled.empty() && has_id)
    code = find(named.id) != nullptr ? CancelCode::goal_terminated : CancelCode::unknown_goal;
  endpoints_.cancel_goal.reply(caller_of(sample), encode_cancel_response(code, cancelled));
  publish_status();
}

void Goals::observe(const RobotState& state, std::int64_t now_ns) {
  if (std::ranges::all_of(goals_, [](const Goal& goal) { return !goal.job; })) return;
  const bool pings = pings_.is_due(now_ns);
  for (Goal& goal : goals_) {
    if (goal.job && goal.job->id != 0 && goal.job->id == state.trajectory_id) track(goal, state);
    if (goal.job && pings) check_client(goal);
  }
  if (pings) publish_status();
}

void Goals::track(Goal& goal, const RobotState& state) {
  if (state.joint_position.empty()) return;
  // The cycle that fails it at its last waypoint shows no trajectory any more.
  const double last_step_s = 2 / context_.engine.info().rate_hz;
  goal.has_reached_end = state.trajectory_time_s + last_step_s >= state.trajectory_max_time_s;
  if (feedback_.is_due(state.time_ns)) {
    endpoints_.feedback.publish(encode_feedback(goal.info.id, context_.unix_ns(state.time_ns),
                                                context_.description(), goal.joints, state));
  }
  if (!goal.has_reached_end) check_path(goal, state);
  if (!goal.began_ns) goal.began_ns = state.time_ns;
  if (goal.allowed_s && static_cast<double>(state.time_ns - *goal.began_ns) / 1e9 > *goal.allowed_s)
    abandon(goal, ErrorCode::goal_tolerance_violated, "it did not end within goal_time_tolerance");
}

// The engine checks only at the points, and a goal may have just one.
void Goals::check_path(Goal& goal, const RobotState& state) {
  for (std::size_t i = 0; i < goal.path_tolerance.size(); ++i) {
    const std::uint32_t joint = goal.joints[i];
    const double allowed = goal.path_tolerance[i];
    const double error =
        std::abs(state.joint_position_command[joint] - state.joint_position[joint]);
    if (allowed == 0 || error <= allowed) continue;
    std::ostringstream reason;
    reason << "joint '" << context_.description().joints[joint].name << "' is " << error
           << " from its set-point, and its path_tolerance is " << allowed;
    abandon(goal, ErrorCode::path_tolerance_violated, reason.str());
    return;
  }
}

// A client chooses its own lease, which is 20 s by default. But its middleware acknowledges each
// status, so that serves as a ping. Pings are counted, so that our own delays do not count.
void Goals::check_client(Goal& goal) {
  const bool is_known = endpoints_.send_goal.knows(goal.client);
  const std::int64_t heard_ns = bus_.heard_ns(goal.client);
  const bool has_answered = std::exchange(goal.heard_ns, heard_ns) != heard_ns;
  // A client that went before we ever knew it may have left a process that still answers.
  goal.unanswered_pings = has_answered && is_known ? 0 : goal.unanswered_pings + 1;
  if (std::exchange(goal.client_was_known, is_known) && !is_known) {
    abandon(goal, ErrorCode::invalid_goal, "its client has gone");
  } else if (goal.unanswered_pings >= context_.settings.client_timeout_s * ping_rate_hz) {
    abandon(goal, ErrorCode::invalid_goal, "its client has not answered for client_timeout_s");
  }
}

void Goals::abandon(Goal& goal, ErrorCode code, const std::string& reason) {
  if (goal.job->is_cancelled) return;
  context_.engine.log(LogLevel::warning, context_.info().name + ": a goal is aborted: " + reason);
  goal.abandoned = {GoalStatus::aborted, code, reason};
  pilot_.cancel(std::shared_ptr(goal.job));
}

GoalResult Goals::result_of(const Goal& goal, const Result& ending) {
  if (ending.ok()) return {GoalStatus::succeeded, ErrorCode::successful, ending.reason};
  if (ending.outcome == Outcome::aborted && ending.cause == Cause::failed) {
    return {GoalStatus::aborted,
            goal.has_reached_end ? ErrorCode::goal_tolerance_violated
                                 : ErrorCode::path_tolerance_violated,
            ending.reason};
  }
  if (goal.abandoned) return *goal.abandoned;
  if (goal.result.status == GoalStatus::canceling)
    return {GoalStatus::canceled, ErrorCode::successful, ending.reason};
  return {GoalStatus::aborted, ErrorCode::invalid_goal, ending.reason};
}

void Goals::finish(Goal& goal, GoalResult result) {
  goal.result = std::move(result);
  goal.job.reset();
  publish_status();
  for (const Caller& caller : std::exchange(goal.awaiting, {}))
    endpoints_.get_result.reply(caller, encode_result_response(goal.result));
}

Goals::Goal* Goals::find(const Id& id) {
  const auto found = std::ranges::find(goals_, id, [](const Goal& goal) { return goal.info.id; });
  return found == goals_.end() ? nullptr : &*found;
}

void Goals::publish_status() {
  std::vector<std::pair<GoalInfo, GoalStatus>> statuses;
  statuses.reserve(goals_.size());
  for (const Goal& goal : goals_) statuses.emplace_back(goal.info, goal.result.status);
  endpoints_.status.publish(encode_goal_statuses(statuses));
}

}  // namespace tactus::ros2
