#include "jobs.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>
#include <vector>

namespace tactus::robomaster {
namespace {

constexpr std::chrono::seconds grip_time{4};
constexpr std::chrono::milliseconds coasting_time{1500};

Role role_of(Request::Kind kind) {
  if (kind == Request::Kind::write_signal) return Role::output;
  return kind == Request::Kind::set_parameter ? Role::parameter : Role::action;
}

std::vector<Joint> allowed_joints(const Host& host) {
  std::vector<Joint> joints(host.description().joints.size());
  for (std::uint32_t i = 0; i < joints.size(); ++i) joints[i] = host.limits_of(i);
  return joints;
}

bool is_enabled(const Target& target) {
  return target.drive == Drive::follow || target.drive == Drive::action;
}

/// Whether a waiting request would undo a module's stop that has gone ahead of it.
bool undoes(const Command& waiting, const Command& stop) {
  const std::string module = stop.wire.substr(0, stop.wire.find(' ') + 1);
  return waiting.plan ||
         (waiting.effect != Action::Effect::harmless && waiting.wire.starts_with(module));
}

/// Fails a request that must not run any more.
bool withdraw(std::optional<Request>& request, const Target& target) {
  if (!request || target.permits(*request)) return false;
  const char* objection = request->objection();
  request->fail(objection != nullptr ? objection : "a stop came first");
  return true;
}

}  // namespace

Jobs::Jobs(Context context)
    : context_(std::move(context)), limits_(context_.settings, allowed_joints(context_.host)) {}

void Jobs::restore_parameters() {
  const auto& chosen = context_.memory.parameters;
  for (const Command& row : context_.table) {
    if (row.role != Role::parameter) continue;
    const bool harmless = row.effect == Action::Effect::harmless;
    const auto set = chosen.find(row.name);
    const Value& value =
        harmless && set != chosen.end() ? set->second : row.arguments.front().field.default_value;
    remember(row.name, value);
    context_.host.publish_parameter(row.name, value);
    // Switches start off, and some firmware takes a recognizer's "off" for "on".
    if (harmless && value != Value(false)) waiting_.push_back({&row, value});
  }
}

void Jobs::accept(Request request, const Target& target) {
  const Command* row = find(context_.table, role_of(request.kind()), request.name());
  if (!row->refusal.empty()) {
    request.refuse(row->refusal);
  } else if (row->stops) {
    for (Job& job : waiting_) {
      if (undoes(*job.row, *row)) job.request->fail("a stop came first");
    }
    send({row, request.value(), std::move(request)});
  } else if (row->role != Role::parameter || row->effect == Action::Effect::harmless) {
    waiting_.push_back({row, request.value(), std::move(request)});
  } else if (is_enabled(target)) {
    // The engine cannot know that this parameter moves the robot, so a halt would not void it.
    send({row, request.value(), std::move(request)});
  } else {
    request.refuse(row->name + " needs the robot enabled and ready");
  }
}

void Jobs::watch(const Target& target) {
  watch_move(target);
  if (!is_enabled(target)) leave_gimbal_lead();
  for (auto job = waiting_.begin(); job != waiting_.end();) {
    job = withdraw(job->request, target) ? waiting_.erase(job) : job + 1;
  }
}

void Jobs::leave_gimbal_lead() {
  if (parameters_["robot_mode"] != Value("gimbal_lead")) return;
  context_.driver.leave_gimbal_lead();
  remember("robot_mode", "free");
  context_.host.publish_parameter("robot_mode", "free");
}

bool Jobs::send_next(const Target& target) {
  if (waiting_.empty() || !sent_.empty()) return false;
  // A move's goal is reckoned from where the robot stands.
  const Job& next = waiting_.front();
  if (next.row->plan && Clock::now() < next.made_at + coasting_time && robot_coasts()) return false;
  // A shot sent into a stalled link could not be taken back, and would fire after it had failed.
  if (next.row->effect == Action::Effect::needs_enabled && link_worked_at_ < next.made_at) {
    return probe_link();
  }
  Job job = std::move(waiting_.front());
  waiting_.pop_front();
  if (!withdraw(job.request, target)) send(std::move(job));
  return true;
}

bool Jobs::probe_link() {
  if (std::exchange(probing_, true)) return false;
  context_.link.send("robot battery ?", context_.settings.reply_timeout,
                     [this, sent_at = Clock::now()](const Answer&) {
                       link_worked_at_ = sent_at;
                       probing_ = false;
                     });
  return true;
}

bool Jobs::robot_coasts() const {
  constexpr double noise_span_s = 0.25;
  return std::ranges::any_of(joint_axes(context_.settings), [this](Axis axis) {
    return std::abs(context_.telemetry.velocity(axis)) * noise_span_s > limits_.noise(axis);
  });
}

void Jobs::send(Job job) {
  const Command& row = *job.row;
  std::string line;
  try {
    if (row.plan) return begin_move(row, *job.request);
    // A parameter's default moves nothing.
    if (row.role != Role::parameter || job.value != row.arguments.front().field.default_value) {
      for (const Axis axis : row.disturbs) require_limits_kept({{axis}});
    }
    line = row.render(job.value);
  } catch (const std::invalid_argument& wrong) {
    if (job.request) job.request->refuse(wrong.what());
    return;
  }
  // The set-points that follow it are run in the new mode.
  if (row.name == "robot_mode") context_.driver.set_robot_mode(job.value.text());
  const auto sent = sent_.insert(sent_.end(), std::move(job));
  context_.link.send(line, context_.settings.reply_timeout, [this, sent](const Answer& answer) {
    finish(*sent, answer);
    sent_.erase(sent);
  });
}

void Jobs::begin_move(const Command& row, Request& request) {
  Plan plan = row.plan(request.value(), context_.telemetry.position());
  require_limits_kept(plan.sweeps);
  const std::string line = row.render(plan.arguments.is_none() ? request.value() : plan.arguments);
  const std::uint64_t id = request.id();
  // From here on the robot may be moving, whatever becomes of the reply.
  context_.memory.last_cancel = plan.cancel;
  move_.emplace(RunningMove{{std::move(plan), limits_, context_.telemetry,
                             from_seconds(context_.settings.delay_s), Clock::now()},
                            std::move(request)});
  context_.link.send(line, context_.settings.reply_timeout, [this, id](const Answer& answer) {
    if (!move_ || move_->request.id() != id) return;
    move_->accepted = answer.ok();
    if (!answer.ok()) end_move().fail(answer.complaint());
  });
}

void Jobs::require_limits_kept(const std::vector<Sweep>& sweeps) const {
  for (Sweep sweep : sweeps) {
    if (context_.memory.unproven_servos.contains(sweep.axis)) {
      sweep.travel = {-unlimited, unlimited};  // it could be anywhere
    }
    limits_.require_kept(sweep, context_.telemetry.position()[sweep.axis]);
  }
}

void Jobs::finish(Job& job, const Answer& answer) {
  const Command& row = *job.row;
  if (!job.request) {
    if (!answer.ok()) context_.host.log(LogLevel::warning, answer.complaint());
    return;
  }
  Request& request = *job.request;
  if (row.is_query()) {
    const auto results = row.decode_reply(answer.reply);
    results ? request.done(*results) : request.fail(answer.complaint());
  } else if (!answer.ok()) {
    if (row.role == Role::parameter) remember(row.name, parameters_[row.name]);
    request.fail(answer.complaint());
  } else if (row.opening) {
    begin_grip(*row.opening, std::move(request));
  } else if (row.stream_port != 0) {
    const std::string address = context_.address + ":" + std::to_string(row.stream_port);
    request.done(Value::record({{"address", "tcp://" + address}}));
  } else {
    if (row.role == Role::parameter) {
      remember(row.name, job.value);
      context_.memory.parameters[row.name] = job.value;
    }
    request.done();
  }
}

void Jobs::begin_grip(double goal, Request request) {
  if (grip_) grip_->request.fail("another command for the gripper took over");
  grip_.reset();
  if (request.value()["wait"].boolean()) {
    grip_.emplace(Grip{std::move(request), goal, Clock::now() + grip_time});
  } else {
    request.done();
  }
}

void Jobs::observe_gripper(std::optional<double> opening) {
  if (!grip_ || (opening != grip_->goal && Clock::now() < grip_->deadline)) return;
  // A gripper that holds something never reports that it is closed.
  if (opening == grip_->goal || (grip_->goal == 0 && opening == 0.5)) {
    grip_->request.done(Value::record({{"opening", *opening}}));
  } else {
    if (context_.settings.unlisted_stops) {
      context_.link.send("robotic_gripper stop", context_.settings.reply_timeout, {});
    }
    const char* state = opening == 0.5 ? "only partly open" : opening == 0 ? "closed" : "open";
    grip_->request.fail("after " + std::to_string(grip_time.count()) + " s the gripper is " +
                        (opening ? state : "in an unknown state"));
  }
  grip_.reset();
}

void Jobs::watch_move(const Target& target) {
  if (!move_) return;
  if (!target.permits(move_->request)) return end_move().fail("the move was stopped");
  const auto now = Clock::now();
  const Move::State state = move_->move.update(now);
  if (state == Move::State::time_is_up) {
    context_.driver.stop(move_->move.cancel());
  } else if (state == Move::State::failed) {
    const std::string complaint = move_->move.complaint(now);
    end_move().fail(complaint);
  } else if (state == Move::State::finished && move_->accepted) {
    const Value result = move_->move.result();
    end_move().done(result);
  }
}

Request Jobs::end_move() {
  context_.driver.stop(move_->move.cancel());
  Request request = std::move(move_->request);
  move_.reset();
  return request;
}

Cancel Jobs::abandon() {
  constexpr const char* lost = "the link to the robot was lost";
  for (Job& job : waiting_) {
    if (job.request) job.request->fail(lost);
  }
  for (Job& job : sent_) {
    if (!job.request) continue;
    job.request->fail(std::string(lost) +
                      " after this was sent: the robot may have carried it out, or may yet do so");
  }
  if (grip_) grip_->request.fail(lost);
  if (!move_) return {};
  move_->request.fail(lost);
  return move_->move.cancel();
}

void Jobs::observe_readback(const Command& row, const Value& value) {
  // The robot may have answered before it got the parameter that is on its way.
  const bool restoring = !waiting_.empty() && !waiting_.front().request;
  if (restoring || !sent_.empty() || parameters_[row.name] == value) return;
  remember(row.name, value);
  context_.host.publish_parameter(row.name, value);
}

void Jobs::remember(const std::string& parameter, const Value& value) {
  parameters_[parameter] = value;
  if (parameter == "robot_mode") context_.driver.set_robot_mode(value.text());
}

}  // namespace tactus::robomaster
