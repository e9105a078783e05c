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
/// While replies are late, speeds are sent this seldom, so that few pile up ahead of a stop.
constexpr Clock::duration overtaking_period = 60ms;
constexpr Clock::duration longest_pause = 1s;

bool is_chassis(const Driver::Channel& channel) { return channel.name == "chassis"; }

bool takes_position(const Driver::Channel& channel) {
  return !is_chassis(channel) && channel.name != "gimbal";
}

/// Whether a servo has refused the stop that ends its action.
bool spins_on(const Driver::Channel& channel) {
  return is_servo(channel.axes.front()) && channel.refusals > 0 && !channel.stop.empty();
}

bool moves(const Driver::Channel& channel, const AxisValues& speeds) {
  return std::ranges::any_of(channel.axes, [&](Axis axis) { return speeds[axis] != 0; });
}

/// Whether a joint should now run at less than half of what it was last told, or the other way.
bool slows(const Driver::Channel& channel, const AxisValues& speeds) {
  return std::ranges::any_of(channel.axes, [&](Axis axis) {
    return channel.speeds[axis] != 0 && speeds[axis] / channel.speeds[axis] < 0.5;
  });
}

std::vector<Axis> axes_of(const Command& row) {
  if (row.name == "chassis") return {Axis::forward, Axis::left, Axis::turn};
  if (row.name == "gimbal") return {Axis::gimbal_pitch, Axis::gimbal_yaw};
  std::vector<Axis> axes;
  axes.reserve(row.arguments.size());
  for (const Term& term : row.arguments) axes.push_back(*term.axis);
  return axes;
}

}  // namespace

Driver::Driver(const Settings& settings, const Table& table)
    : settings_(settings), table_(table), joints_(joint_axes(settings)) {
  for (const Command& row : table) {
    if (row.role == Role::setpoint && row.name != "wheels") {
      channels_.push_back({row.name, axes_of(row)});
    }
  }
}

void Driver::aim(const Target& target, const AxisValues& measured) {
  issued_ns_ = target.issued_ns;
  for (std::size_t i = 0; i < joints_.size(); ++i) {
    position_[joints_[i]] = target.position[i];
    velocity_[joints_[i]] = target.velocity[i];
  }
  if (settings_.has("gimbal") && robot_mode_ == "free" && target.drive == Drive::follow) {
    velocity_[Axis::gimbal_yaw] +=
        gimbal_hold_.extra_rad_s(velocity_, measured, static_cast<double>(issued_ns_) * 1e-9);
  } else {
    gimbal_hold_ = {};
  }
  const Drive before = std::exchange(drive_, target.drive);
  if (drive_ == before) return;
  if (drive_ != Drive::follow) {
    stop();
    return;
  }
  // A joint that is already where it should be needs no request.
  for (Channel& channel : channels_) {
    if (takes_position(channel)) channel.line = line_for(channel, measured, {});
  }
}

void Driver::stop(const Cancel& cancel) {
  // A stop that interrupts another starts again from the wheels, and drops nothing of it.
  std::erase_if(stops_, [](const Order& each) { return each.channel != nullptr; });
  if (!cancel.line.empty() && cancel.channel.empty()) stops_.push_back({cancel.line});
  // `chassis stop` may leave the robot holding its heading, which creeps.
  if (!stops_.empty()) stops_.push_back({line_for(channels_.front(), {}, {}), channels_.data()});
  std::vector<Order> first;
  for (Channel& channel : channels_) {
    // A servo needs nothing unless it spins: it stays at its last set-point.
    if (channel.name == "arm") channel.stop = "robotic_arm stop";
    if (channel.name == cancel.channel) channel.stop = cancel.line;
    if (!takes_position(channel)) channel.line = line_for(channel, {}, {});
    const std::string& line = takes_position(channel) ? channel.stop : channel.line;
    channel.speeds = {};
    channel.refusals = line.empty() ? 0 : std::min(channel.refusals, 1);
    if (!line.empty()) first.push_back({line, &channel});
  }
  stops_.insert(stops_.begin(), first.begin(), first.end());
}

void Driver::leave_gimbal_lead() {
  if (robot_mode_ != "gimbal_lead") return;
  robot_mode_ = "free";
  Channel& chassis = channels_.front();
  chassis.line = line_for(chassis, {}, {});
  stops_.push_back({"robot mode free"});
  stops_.push_back({chassis.line, &chassis});
}

std::vector<std::string> Driver::last_stop(const Cancel& cancel) {
  stop(cancel);
  leave_gimbal_lead();
  std::vector<std::string> lines;
  while (auto next = next_stop()) lines.push_back(std::move(next->line));
  return lines;
}

std::optional<Driver::Order> Driver::next_stop() {
  if (stops_.empty()) return std::nullopt;
  Order next = order(stops_.front().channel, std::move(stops_.front().line));
  stops_.pop_front();
  // Only a channel's last request confirms the stop: until then a move may be running.
  if (std::ranges::count(stops_, next.channel, &Order::channel) > 0) next.issued_ns = 0;
  return next;
}

std::optional<Driver::Order> Driver::next_for_chassis(Clock::time_point now) {
  return refresh(channels_.front(), now, true);
}

std::optional<Driver::Order> Driver::next_for_modules(Clock::time_point now, bool link_has_room) {
  const std::size_t count = channels_.size() - 1;
  for (std::size_t tried = 0; tried < count; ++tried) {
    last_module_ = last_module_ % count + 1;
    if (auto next = refresh(channels_[last_module_], now, link_has_room)) return next;
  }
  return std::nullopt;
}

void Driver::answered(const Order& order, bool accepted) {
  if (order.channel == nullptr) return;
  Channel& channel = *order.channel;
  --channel.unanswered;
  channel.refusals = accepted ? 0 : std::min(channel.refusals + 1, 10);
  if (!accepted) return;
  if (order.line == channel.stop && channel.unanswered == 0) channel.stop.clear();
  channel.confirmed_ns = std::max(channel.confirmed_ns, order.issued_ns);
}

std::int64_t Driver::acknowledged_ns() const {
  return std::ranges::min_element(channels_, {}, &Channel::confirmed_ns)->confirmed_ns;
}

Clock::time_point Driver::next_look(Clock::time_point now) const {
  Clock::time_point next = now + look_period;
  for (const Channel& channel : channels_) {
    const Clock::time_point free_at = channel.sent_at + settings_.send_period;
    if (free_at > now) next = std::min(next, free_at);
  }
  return next;
}

std::optional<Driver::Order> Driver::refresh(Channel& channel, Clock::time_point now,
                                             bool link_has_room) {
  // Any speed request would end a move that the robot is running.
  if (drive_ == Drive::action && !spins_on(channel)) return std::nullopt;
  const Clock::duration age = now - channel.sent_at;
  const bool moving = moves(channel, velocity_);
  const bool comes_to_rest = !moving && moves(channel, channel.speeds);
  const bool free_to_send = comes_to_rest || may_send(channel, age, link_has_room);
  // Wheel speeds are repeated even if unchanged, since each request carries what the last rounded.
  const bool driving = moving && is_chassis(channel);
  if (driving && !free_to_send) return std::nullopt;

  const bool steered = !takes_position(channel) || drive_ == Drive::follow;
  std::string line = steered ? line_for(channel, position_, velocity_) : channel.line;
  const bool changed = driving || line != channel.line;
  const bool retries = channel.refusals > 0 && (steered || !channel.stop.empty());
  if (!changed && !retries) {
    channel.speeds = velocity_;
    if (channel.unanswered == 0) channel.confirmed_ns = std::max(channel.confirmed_ns, issued_ns_);
    if (!is_chassis(channel) || age < repeat_period || channel.unanswered > 0) return std::nullopt;
  }
  if (!free_to_send) return std::nullopt;

  if (comes_to_rest) channel.refusals = std::min(channel.refusals, 1);
  if (changed) channel.stop.clear();
  channel.line = std::move(line);
  channel.speeds = velocity_;
  channel.sent_at = now;
  return order(&channel, channel.stop.empty() ? channel.line : channel.stop);
}

bool Driver::may_send(const Channel& channel, Clock::duration age, bool link_has_room) const {
  if (age < settings_.send_period) return false;
  const bool urgent =
      is_chassis(channel) || (!takes_position(channel) && slows(channel, velocity_));
  if (urgent) return channel.unanswered == 0 || age >= std::max(overtaking_period, round_trip_);
  // A module that does not answer holds the robot's queue for 0.25 s, so it is asked ever less.
  const auto pause = std::min(settings_.send_period * (1 << channel.refusals), longest_pause);
  return link_has_room && channel.unanswered == 0 && age >= pause;
}

Driver::Order Driver::order(Channel* channel, std::string line) const {
  if (channel != nullptr) ++channel->unanswered;
  return {std::move(line), channel, issued_ns_};
}

std::string Driver::line_for(const Channel& channel, const AxisValues& position,
                             const AxisValues& velocity) {
  const Command* row = find(table_, Role::setpoint, channel.name);
  std::vector<double> values;
  if (takes_position(channel)) {
    for (const Axis axis : channel.axes) values.push_back(position[axis]);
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
