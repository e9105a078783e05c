#include "driver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tactus::robomaster {
namespace {

using namespace std::chrono_literals;

/// The loop cannot wake this thread, so it looks this often while a set-point could go at once.
constexpr auto look_period = 4ms;
/// Repeating the chassis request finds a dead command socket while the robot stands.
constexpr auto repeat_period = 250ms;

bool takes_position(const Driver::Channel& channel) {
  return channel.name != "chassis" && channel.name != "gimbal";
}

}  // namespace

Driver::Driver(const Settings& settings, const Table& table)
    : settings_(settings), table_(table), joints_(joint_axes(settings)) {
  for (const Command& row : table) {
    if (row.role == Role::setpoint && row.name != "wheels") channels_.push_back({row.name});
  }
}

void Driver::aim(const Target& target, const AxisValues& measured) {
  for (std::size_t i = 0; i < joints_.size(); ++i) {
    position_[joints_[i]] = target.position[i];
    velocity_[joints_[i]] = target.velocity[i];
  }
  const Drive before = std::exchange(drive_, target.drive);
  if (drive_ == before) return;
  if (drive_ != Drive::follow) {
    stop();
    return;
  }
  // A joint that is already where it should be needs no request.
  for (Channel& channel : channels_) {
    if (takes_position(channel)) channel = {channel.name, line_for(channel, measured, {})};
  }
}

void Driver::stop(const std::string& cancel) {
  // A stop that interrupts another starts again from the wheels, and drops nothing of it.
  std::deque<std::string> stops;
  for (Channel& channel : channels_) {
    if (takes_position(channel)) continue;
    channel.line = line_for(channel, {}, {});
    stops.push_back(channel.line);
  }
  // Servos need nothing: they stay at their last set-point, at most one period ahead.
  if (settings_.has("arm")) stops.emplace_back("robotic_arm stop");
  std::erase_if(stops_,
                [&](const std::string& line) { return std::ranges::count(stops, line) > 0; });
  if (!cancel.empty()) stops_.push_back(cancel);
  // `chassis stop` may leave the robot holding its heading, which creeps.
  if (!stops_.empty()) stops_.push_back(chassis().line);
  stops_.insert(stops_.begin(), stops.begin(), stops.end());
}

std::vector<std::string> Driver::last_stop(const std::string& cancel) {
  stop(cancel);
  if (std::exchange(robot_mode_, "free") == "gimbal_lead") {
    stops_.emplace_back("robot mode free");
    stops_.push_back(line_for(chassis(), {}, {}));
  }
  std::vector<std::string> lines(stops_.begin(), stops_.end());
  stops_.clear();
  return lines;
}

std::optional<std::string> Driver::next_stop() {
  if (stops_.empty()) return std::nullopt;
  std::string line = std::move(stops_.front());
  stops_.pop_front();
  return line;
}

void Driver::stop_refused(const std::string& line) {
  for (Channel& channel : channels_) {
    if (channel.line == line) channel.refused = true;
  }
}

Driver::Channel* Driver::next_for_chassis(Clock::time_point now) {
  return refresh(channels_.front(), now) ? &channels_.front() : nullptr;
}

Driver::Channel* Driver::next_for_modules(Clock::time_point now) {
  const std::size_t count = channels_.size() - 1;
  for (std::size_t tried = 0; tried < count; ++tried) {
    last_module_ = last_module_ % count + 1;
    if (refresh(channels_[last_module_], now)) return &channels_[last_module_];
  }
  return nullptr;
}

Clock::time_point Driver::next_look(Clock::time_point now) const {
  Clock::time_point next = now + look_period;
  for (const Channel& channel : channels_) {
    const Clock::time_point free_at = channel.sent_at + settings_.send_period;
    if (free_at > now) next = std::min(next, free_at);
  }
  return next;
}

bool Driver::refresh(Channel& channel, Clock::time_point now) {
  // Any speed request would end a move that the robot is running.
  if (drive_ == Drive::action || (takes_position(channel) && drive_ != Drive::follow)) return false;
  // A module that does not answer holds the link for 0.25 s each time, so it is asked seldom.
  const bool is_chassis = &channel == &chassis();
  const Clock::duration age = now - channel.sent_at;
  if (age < (channel.refused && !is_chassis ? 1s : settings_.send_period)) return false;
  std::string line = line_for(channel, position_, velocity_);
  const bool driving = is_chassis && (velocity_[Axis::forward] != 0 || velocity_[Axis::left] != 0 ||
                                      velocity_[Axis::turn] != 0);
  const bool repeats = driving || channel.refused || (is_chassis && age >= repeat_period);
  if (line == channel.line && !repeats) return false;
  channel.line = std::move(line);
  channel.sent_at = now;
  return true;
}

std::string Driver::line_for(const Channel& channel, const AxisValues& position,
                             const AxisValues& velocity) {
  const Command* row = find(table_, Role::setpoint, channel.name);
  std::vector<double> values;
  if (takes_position(channel)) {
    for (const Term& term : row->arguments) values.push_back(position[*term.axis]);
  } else if (channel.name == "gimbal") {
    const bool follows = robot_mode_ == "chassis_lead";
    values = {velocity[Axis::gimbal_pitch], follows ? 0 : velocity[Axis::gimbal_yaw]};
  } else if (robot_mode_ == "gimbal_lead") {
    // The robot refuses wheel speeds in this mode, and reads a turn as an angle from the gimbal.
    const auto travel = attainable(settings_, {velocity[Axis::forward], velocity[Axis::left]});
    values = {travel.forward_m_s, travel.left_m_s, 0};
  } else {
    return wheels_line(velocity);
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Field& field = row->arguments[i].field;
    values[i] = std::clamp(values[i], field.minimum, field.maximum);
  }
  return row->render(values);
}

std::string Driver::wheels_line(const AxisValues& velocity) {
  const Value wanted = wheel_speeds(
      settings_, {velocity[Axis::forward], velocity[Axis::left], velocity[Axis::turn]});
  // The robot takes whole rpm, or 5 mm/s. What one request rounds off goes into the next, so that
  // slow speeds and gentle curves are right on average.
  Value sent = Value::record();
  for (std::size_t i = 0; i < rounded_off_rpm_.size(); ++i) {
    const double wanted_rpm = wanted.items()[i].number() / rpm;
    const double exact_rpm = wanted_rpm == 0 ? 0 : wanted_rpm + rounded_off_rpm_[i];
    rounded_off_rpm_[i] = exact_rpm - std::round(exact_rpm);
    sent.set(wanted.names()[i],
             std::clamp(std::round(exact_rpm) * rpm, -max_wheel_rad_s, max_wheel_rad_s));
  }
  return find(table_, Role::setpoint, "wheels")->render(sent);
}

}  // namespace tactus::robomaster
