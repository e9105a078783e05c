#include "session.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace tactus::robomaster {
namespace {

using namespace std::chrono_literals;

/// The robot goes on starting up after it has answered `command`.
constexpr auto start_up_time = 2s;

Role role_of(Request::Kind kind) {
  if (kind == Request::Kind::write_signal) return Role::output;
  return kind == Request::Kind::set_parameter ? Role::parameter : Role::action;
}

bool is_status(const Command& row) { return row.name == "chassis_status"; }

std::string complaint(const std::string& line, const std::string& reply) {
  return "the robot answered '" + printable(reply) + "' to '" + line + "'";
}

}  // namespace

Session::Session(const Settings& settings, const Table& table, const Endpoint& endpoint,
                 PushPort::Mailbox& pushes, Memory& memory, Engine engine)
    : settings_(settings),
      table_(table),
      address_(endpoint.host),
      memory_(memory),
      engine_(std::move(engine)),
      driver_(settings, table),
      telemetry_(settings, memory.travelled),
      link_(endpoint, pushes,
            {[this](const auto& reports, auto time) { on_reports(reports, time); },
             [this](Clock::duration waited) {
               if (waited > 100ms && engine_.stopping()) throw std::runtime_error("stopped");
               check_feedback();
             }}) {}

void Session::open() {
  link_.enter_sdk_mode(settings_.reply_timeout);
  // The robot may still be driving for a connection that was cut. In another mode than this it
  // could refuse the stop; a bare chassis may refuse the mode, and needs none.
  link_.ask("robot mode free", settings_.reply_timeout + start_up_time);
  driver_.stop();
  while (const auto line = driver_.next_stop()) ask(*line);
  const std::string version = link_.ask("version", settings_.reply_timeout);

  require_ok("chassis push position on pfreq 50 attitude on afreq 50 status on sfreq 50");
  if (settings_.has("gimbal")) {
    require_ok("gimbal push attitude on afreq 50",
               ": if it has no gimbal, take that out of modules");
  }
  for (const Command& row : table_) {
    if (row.poll_s > 0) polls_.push_back({&row});
    if (row.role == Role::feedback || is_status(row)) {
      heard_by_[&row] = Clock::now() + settings_.silence_timeout + start_up_time;
    }
  }
  restore_parameters();
  is_open_ = true;
  engine_.host.log(LogLevel::debug, "in SDK mode at " + address_ + ", " + printable(version));
}

std::string Session::ask(const std::string& line) {
  std::string reply = link_.ask(line, settings_.reply_timeout);
  if (line.ends_with('?') || reply == "ok" || is_refusal(reply)) return reply;
  throw std::runtime_error(complaint(line, reply));  // garbage: the stream cannot be trusted
}

void Session::require_ok(const std::string& line, const std::string& advice) {
  const std::string reply = ask(line);
  if (reply != "ok") throw std::runtime_error(complaint(line, reply) + advice);
}

/// Leaving SDK mode resets the robot's settings. Those that can move it stay reset.
void Session::restore_parameters() {
  for (const Command& row : table_) {
    if (row.role != Role::parameter) continue;
    const bool harmless = row.effect == Action::Effect::harmless;
    const auto set = memory_.parameters.find(row.name);
    const Value& value = harmless && set != memory_.parameters.end()
                             ? set->second
                             : row.arguments.front().field.default_value;
    remember(row.name, value);
    engine_.host.publish_parameter(row.name, value);
    // Switches start off, and some firmware takes a recognizer's "off" for "on".
    if (harmless && value != Value(false)) jobs_.push_back({&row, value});
  }
}

void Session::close() { link_.send_last(driver_.last_stop(move_ ? move_->cancel() : "")); }

void Session::accept(Request request) {
  const Command* row = find(table_, role_of(request.kind()), request.name());
  if (row->refusal.empty()) {
    jobs_.push_back({row, {}, std::move(request)});
  } else {
    request.refuse(row->refusal);
  }
}

void Session::step(const Target& target) {
  driver_.aim(target, telemetry_.position());
  watch_move(target);
  if (target.drive == Drive::off || target.drive == Drive::stop) fail_jobs_that_need_enabled();

  if (const auto line = driver_.next_stop()) {
    if (ask(*line) != "ok") driver_.stop_refused(*line);
    return;
  }
  // The chassis comes first. On a slow link it is always due, and then it takes every other turn.
  const bool others_first = std::exchange(chassis_went_last_, false);
  if (others_first && send_other(target)) return;
  chassis_went_last_ = send_setpoint(driver_.next_for_chassis(Clock::now()));
  if (chassis_went_last_ || send_other(target)) return;
  link_.listen(driver_.next_look(Clock::now()));
  check_feedback();
}

bool Session::send_other(const Target& target) {
  for (int tried = 0; tried < 3; ++tried) {
    turn_ = (turn_ + 1) % 3;
    if (turn_ == 0 && send_setpoint(driver_.next_for_modules(Clock::now()))) return true;
    if (turn_ == 1 && run_job(target)) return true;
    if (turn_ == 2 && poll()) return true;
  }
  return false;
}

bool Session::send_setpoint(Driver::Channel* channel) {
  if (channel == nullptr) return false;
  const std::string reply = ask(channel->line);
  const bool refused = reply != "ok";
  if (refused && !channel->refused) {
    engine_.host.log(LogLevel::warning, complaint(channel->line, reply));
  }
  channel->refused = refused;
  return true;
}

bool Session::run_job(const Target& target) {
  if (jobs_.empty()) return false;
  Job job = std::move(jobs_.front());
  jobs_.pop_front();
  if (!job.request) {
    const std::string line = job.row->render(job.value);
    const std::string reply = ask(line);
    if (reply != "ok") engine_.host.log(LogLevel::warning, complaint(line, reply));
  } else if (!target.permits(*job.request)) {
    job.request->fail("a stop came first");
  } else {
    try {
      run(*job.row, *job.request);
    } catch (const std::invalid_argument& wrong) {
      job.request->refuse(wrong.what());
    } catch (const std::exception& lost) {
      job.request->fail(lost.what());
      throw;
    }
  }
  return true;
}

void Session::run(const Command& row, Request& request) {
  Plan plan = row.plan ? row.plan(request.value(), telemetry_.position()) : Plan{};
  const std::string line = row.render(plan.arguments.is_none() ? request.value() : plan.arguments);
  // From here on the robot may be moving, whatever becomes of the reply.
  if (row.plan) move_.emplace(std::move(plan), Clock::now());
  const std::string reply = ask(line);

  if (row.is_query()) {
    const auto results = row.decode_reply(reply);
    results ? request.done(*results) : request.fail(complaint(line, reply));
  } else if (reply != "ok") {
    request.fail(complaint(line, reply));
  } else if (row.plan) {
    move_request_ = std::move(request);
  } else if (row.stream_port != 0) {
    request.done(
        Value::record({{"address", "tcp://" + address_ + ":" + std::to_string(row.stream_port)}}));
  } else {
    if (row.role == Role::parameter) {
      remember(row.name, request.value());
      memory_.parameters[row.name] = request.value();
    }
    request.done();
  }
}

bool Session::poll() {
  const auto now = Clock::now();
  const auto next = std::ranges::min_element(polls_, {}, &Poll::due);
  if (next == polls_.end() || next->due > now) return false;
  const Command& row = *next->row;
  // Until its parameter is restored, a readback would give the robot's default.
  if (row.role == Role::readback && !jobs_.empty() && !jobs_.front().request) {
    next->due = now + 1s;
    return false;
  }
  const std::string reply = ask(row.wire);
  if (const auto results = row.decode_reply(reply)) deliver(row, *results, Clock::now());
  if (is_refusal(reply) && !std::exchange(next->refused, true)) {
    engine_.host.log(LogLevel::warning, complaint(row.wire, reply));
  }
  // A module that is slow to answer, or absent, may have only a small share of the link.
  const Clock::duration rest = row.role == Role::feedback ? 0s : 10 * (Clock::now() - now);
  next->due = now + std::max(from_seconds(row.poll_s), rest);
  return true;
}

void Session::watch_move(const Target& target) {
  if (!move_) return;
  // A move that the robot refused has no request left, and is cancelled all the same.
  if (move_request_ && target.permits(*move_request_)) {
    const Move::State state = move_->state(telemetry_, Clock::now());
    if (state == Move::State::under_way) return;
    if (state == Move::State::finished) move_request_->done();
    if (state == Move::State::overdue) {
      move_request_->fail("the robot had not arrived after " +
                          format_number(move_->deadline_s(), 1) + " s, and was stopped");
    }
  } else if (move_request_) {
    move_request_->fail("the move was stopped");
  }
  driver_.stop(move_->cancel());
  move_.reset();
  move_request_.reset();
}

/// The engine checks when a request is made. This is for one that a stop has overtaken since, and
/// for parameters, which the engine does not hold back.
void Session::fail_jobs_that_need_enabled() {
  const auto needs_enabled = [](const Job& job) {
    return job.row->effect != Action::Effect::harmless;
  };
  for (Job& job : jobs_) {
    if (needs_enabled(job))
      job.request->refuse(job.row->name + " needs the robot enabled and ready");
  }
  std::erase_if(jobs_, needs_enabled);
}

void Session::on_reports(const std::vector<Report>& reports, Clock::time_point time) {
  if (!is_open_) return;
  for (const Report& report : reports) {
    for (const Command& row : table_) {
      if (row.wire != report.topic) continue;
      if (const auto results = row.decode(report.values)) deliver(row, *results, time);
    }
  }
  if (!telemetry_.update_travel(time)) return;
  memory_.travelled = telemetry_.travelled();
  if (!telemetry_.complete()) return;
  Measurement measurement = telemetry_.measurement();
  if (measurement.status == Status::ok && driver_.chassis().refused) {
    measurement.report(Status::fault, "the chassis refuses its speed commands");
  }
  engine_.publish(measurement);
}

void Session::deliver(const Command& row, const Value& results, Clock::time_point time) {
  if (row.role == Role::feedback && !telemetry_.observe(row, results, time)) return;
  if (is_status(row)) telemetry_.observe_status(results);
  if (const auto deadline = heard_by_.find(&row); deadline != heard_by_.end()) {
    // A poll can have to wait for the reply to another request.
    deadline->second =
        time + settings_.silence_timeout + (row.is_query() ? 2 * settings_.reply_timeout : 0s);
  }
  if (row.role == Role::input) engine_.host.publish_signal(row.name, results.numbers());
  if (row.role == Role::event && parameters_[row.switched_by].boolean()) {
    engine_.host.emit_event(row.name, results);
  }
  if (row.role == Role::readback && parameters_[row.name] != results[row.name]) {
    remember(row.name, results[row.name]);
    engine_.host.publish_parameter(row.name, results[row.name]);
  }
}

void Session::remember(const std::string& parameter, const Value& value) {
  parameters_[parameter] = value;
  if (parameter == "robot_mode") driver_.set_robot_mode(value.text());
}

void Session::check_feedback() const {
  const auto now = Clock::now();
  for (const auto& [row, deadline] : heard_by_) {
    if (now <= deadline) continue;
    if (!row->wire.starts_with("chassis")) {
      throw std::runtime_error("the robot reports no position for " + row->name +
                               ": check that it is fitted and plugged in");
    }
    throw std::runtime_error(telemetry_.complete()
                                 ? "the robot has stopped sending its state"
                                 : "the robot answers, but its pushes do not arrive: check "
                                   "push_port and this computer's firewall");
  }
}

}  // namespace tactus::robomaster
