#include "session.hpp"

#include <cmath>
#include <stdexcept>
#include <utility>

namespace tactus::robomaster {
namespace {

using namespace std::chrono_literals;

/// The robot goes on starting up after it has answered `command`.
constexpr auto start_up_time = 2s;

bool is_status(const Command& row) { return row.name == "chassis_status"; }

std::string unproven_servo_fault(const std::string& name) {
  return name + " has only ever read 0, which some firmware answers wherever a servo is. " +
         "Turn it a little with " + name + "_speed, or set trust_servo_zero = true";
}

}  // namespace

Session::Session(const Settings& settings, const Table& table, const Endpoint& endpoint,
                 PushPort::Mailbox& pushes, Memory& memory, Engine engine)
    : settings_(settings),
      table_(table),
      address_(endpoint.host),
      joints_(joint_axes(settings)),
      memory_(memory),
      engine_(std::move(engine)),
      driver_(settings, table),
      telemetry_(settings, memory.travelled),
      link_(endpoint, pushes,
            {[this](const auto& reports, auto time) { on_reports(reports, time); },
             [this](Clock::duration waited) {
               if (waited > 100ms && engine_.stopping()) throw std::runtime_error("stopped");
             }}),
      jobs_({settings, table, address_, engine_.host, memory, telemetry_, driver_, link_}),
      polls_(table) {}

void Session::open() {
  link_.enter_sdk_mode(settings_.reply_timeout);
  // The robot may still be driving for a connection that was cut. In another mode than this it
  // could refuse the stop; a bare chassis may refuse the mode, and needs none.
  link_.send("robot mode free", settings_.reply_timeout + start_up_time, {});
  driver_.stop(memory_.last_cancel);
  while (send(driver_.next_stop(), start_up_time)) {
  }
  const std::string version = link_.ask("version", settings_.reply_timeout + start_up_time).reply;

  require_ok("chassis push position on pfreq 50 attitude on afreq 50 status on sfreq 50");
  if (settings_.has("gimbal")) {
    require_ok("gimbal push attitude on afreq 50",
               ": if it has no gimbal, take that out of modules");
  }
  for (const Command& row : table_) {
    if (row.role == Role::feedback || is_status(row)) {
      heard_by_[&row] = Clock::now() + settings_.silence_timeout + start_up_time;
    }
  }
  memory_.last_cancel = {};
  jobs_.restore_parameters();
  is_open_ = true;
  engine_.host.log(LogLevel::debug, "in SDK mode at " + address_ + ", " + printable(version));
}

void Session::require_ok(const std::string& line, const std::string& advice) {
  const Answer answer = link_.ask(line, settings_.reply_timeout + start_up_time);
  if (!answer.ok()) throw std::runtime_error(answer.complaint() + advice);
}

void Session::close() { link_.send_last(driver_.last_stop(jobs_.abandon())); }

void Session::step(const Target& target) {
  driver_.set_round_trip(link_.round_trip());
  driver_.aim(with_unproven_servos_held(target), telemetry_.position());
  jobs_.watch(target);

  while (send(driver_.next_stop())) {
  }
  send(driver_.next_for_chassis(Clock::now()));
  while (send(driver_.next_for_modules(Clock::now(), false))) {
  }
  while (link_.has_room(Clock::now()) && send_other(target)) {
  }
  link_.listen(driver_.next_look(Clock::now()));
  check_feedback();
}

/// A set-point near zero would fling a servo that is really somewhere else.
Target Session::with_unproven_servos_held(Target target) {
  std::erase_if(memory_.unproven_servos,
                [this](Axis axis) { return telemetry_.position()[axis] != 0; });
  for (std::size_t i = 0; i < joints_.size(); ++i) {
    if (!memory_.unproven_servos.contains(joints_[i])) continue;
    if (target.drive == Drive::follow && std::abs(target.position[i]) > 0.1 * degree) {
      fault_ = unproven_servo_fault(engine_.host.description().joints[i].name);
    }
    target.position[i] = target.velocity[i] = 0;
  }
  return target;
}

bool Session::send(const std::optional<Driver::Order>& order, Clock::duration extra_time) {
  if (!order) return false;
  link_.send(order->line, settings_.reply_timeout + extra_time,
             [this, order = *order](const Answer& answer) {
               if (!answer.ok() && order.channel != nullptr && order.channel->refusals == 0) {
                 engine_.host.log(LogLevel::warning, answer.complaint());
               }
               Driver::answered(order, answer.ok());
             });
  return true;
}

bool Session::send_other(const Target& target) {
  for (int tried = 0; tried < 3; ++tried) {
    turn_ = (turn_ + 1) % 3;
    if (turn_ == 0 && send(driver_.next_for_modules(Clock::now(), true))) return true;
    if (turn_ == 1 && jobs_.send_next(target)) return true;
    if (turn_ == 2 && poll()) return true;
  }
  return false;
}

bool Session::poll() {
  Polls::Poll* next = polls_.next(Clock::now());
  if (next == nullptr) return false;
  link_.send(next->row->wire, settings_.reply_timeout,
             [this, next](const Answer& answer) { on_polled(*next, answer); });
  return true;
}

void Session::on_polled(Polls::Poll& poll, const Answer& answer) {
  const Command& row = *poll.row;
  const auto now = Clock::now();
  Polls::answered(poll, answer.held, now);
  const auto results = row.decode_reply(answer.reply);
  if (row.name == "gripper") {
    jobs_.observe_gripper(results ? std::optional(results->numbers().at(0)) : std::nullopt);
  }
  if (results) return deliver(row, *results, now);
  if (row.when_unknown) engine_.host.publish_signal(row.name, std::vector{*row.when_unknown});
  // "None" only says that there is no reading yet.
  if (answer.reply != "None" && !std::exchange(poll.was_logged, true)) {
    engine_.host.log(LogLevel::warning, answer.complaint());
  }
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
  if (telemetry_.complete()) publish(time);
}

void Session::publish(Clock::time_point time) {
  const Measurement fresh = telemetry_.measurement();
  // A measurement has one age. While a module's position is overdue, the last whole one stands.
  const bool whole = time - telemetry_.oldest_report() < 150ms + link_.round_trip();
  if (whole || !published_) published_ = fresh;
  published_->report(fresh.status, fresh.reason.data());
  published_->acknowledged_ns = driver_.acknowledged_ns();
  if (driver_.chassis_refuses()) fault_ = "the chassis refuses its speed commands";
  if (fresh.status == Status::ok && !fault_.empty()) published_->report(Status::fault, fault_);
  fault_.clear();
  engine_.publish(*published_);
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
  if (row.role == Role::event && jobs_.is_on(row.switched_by)) {
    engine_.host.emit_event(row.name, results);
  }
  if (row.role == Role::readback) jobs_.observe_readback(row, results[row.name]);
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
                                 ? "the robot has stopped sending its state on this link"
                                 : "the robot answers, but its pushes do not arrive: check "
                                   "push_port and this computer's firewall");
  }
}

}  // namespace tactus::robomaster
