#include "core/services/device_host.hpp"

#include <tactus/detail/marshal.hpp>

#include <spdlog/fmt/fmt.h>

#include "core/fields/field_check.hpp"
#include "core/loader/catalog.hpp"
#include "core/text/log.hpp"
#include "core/text/text.hpp"

namespace tactus::core {
namespace {

constexpr std::int64_t rejection_shown_ns = 5 * rt::ns_per_s;

DeviceHost& self(void* context) { return *static_cast<DeviceHost*>(context); }

/// A device's text may come straight off a wire, and frontends need UTF-8 of a bounded size.
std::string tidy(std::string_view text) { return repair_utf8(text.substr(0, max_text_bytes)); }

Value tidy(const Value& value) {
  if (value.kind() == Value::Kind::text) return tidy(std::string_view(value.text()));
  if (value.items().empty()) return value;
  Value record = Value::record();
  std::vector<Value> items;
  for (std::size_t i = 0; i < std::min(value.items().size(), max_list_items); ++i) {
    if (value.kind() == Value::Kind::list) {
      items.push_back(tidy(value.items()[i]));
    } else {
      record.set(tidy(std::string_view(value.names()[i])), tidy(value.items()[i]));
    }
  }
  return items.empty() ? record : Value::list(std::move(items));
}

Value value_from(const tactus_value* value) {
  return value != nullptr ? tidy(detail::from_c(*value)) : Value();
}

Result result_from(std::uint32_t outcome, const char* reason, const tactus_value* value) {
  if (outcome == TACTUS_DONE) return {.value = value_from(value)};
  const std::string why = tidy(std::string_view(detail::from_c(reason)));
  return outcome == TACTUS_REFUSED ? Result{Outcome::refused, Cause::invalid_argument, why}
                                   : Result{Outcome::aborted, Cause::failed, why};
}

void copy_limits(const Joint& from, tactus_joint& to) {
  to.lower = from.lower;
  to.upper = from.upper;
  to.velocity = from.velocity;
  to.acceleration = from.acceleration;
  to.tolerance = from.tolerance;
  if (TACTUS_HAS(tactus_joint, &to, jerk)) to.jerk = from.jerk;
}

}  // namespace

DeviceHost::DeviceHost(std::size_t number, std::string name, const tactus_device_plugin& plugin,
                       const Value& settings, std::int64_t period_ns, NoticeBus& notices,
                       RequestQueue& requests)
    : number_(number),
      name_(std::move(name)),
      program_directory_(program_directory()),
      notices_(notices),
      requests_(requests),
      host_(make_host(period_ns)) {
  device_ = std::make_unique<DeviceInstance>(plugin, host_, settings);
  declared_ = device_->description();
  limited_joints_ = declared_.joints;
  for (const Signal& signal : declared_.signals) {
    signals_.emplace_back(signal.length);
    signal_times_ns_.emplace_back(0);
  }
  for (const Field& parameter : declared_.parameters)
    parameters_.push_back(parameter.default_value);
  loads_.resize(declared_.chains.size());
}

tactus_host DeviceHost::make_host(std::int64_t period_ns) {
  return {
      .struct_size = sizeof(tactus_host),
      .context = this,
      .robot_name = name_.c_str(),
      .program_directory = program_directory_.c_str(),
      .period_ns = period_ns,
      .log =
          [](void* context, std::uint32_t level, const char* text) noexcept {
            self(context).log(
                static_cast<LogLevel>(std::min<std::uint32_t>(level, TACTUS_LOG_ERROR)),
                detail::from_c(text));
          },
      .publish_signal =
          [](void* context, std::uint32_t index, const double* values,
             std::uint32_t count) noexcept { self(context).store_signal(index, {values, count}); },
      .publish_parameter =
          [](void* context, std::uint32_t index, const tactus_value* value) noexcept {
            DeviceHost& host = self(context);
            if (index >= host.declared_.parameters.size()) return;
            if (const Value given = value_from(value); given != host.parameter(index))
              host.store_parameter(index, given);
          },
      .emit_event =
          [](void* context, std::uint32_t index, const tactus_value* data) noexcept {
            DeviceHost& host = self(context);
            if (index >= host.declared_.events.size()) return;
            host.notices_.post(Notice::Kind::event, host.number_, host.declared_.events[index].name,
                               data != nullptr ? value_from(data) : Value::record());
          },
      .answer =
          [](void* context, std::uint64_t id, std::uint32_t outcome, const char* reason,
             const tactus_value* result) noexcept {
            self(context).requests_.answer(id, result_from(outcome, reason, result));
          },
      .objection = [](void* context,
                      std::uint64_t id) noexcept { return self(context).requests_.objection(id); },
      .joint_limits =
          [](void* context, std::uint32_t index, tactus_joint* joint) noexcept {
            const std::vector<Joint>& joints = self(context).limited_joints_;
            if (index < joints.size()) copy_limits(joints[index], *joint);
          }};
}

void DeviceHost::log(LogLevel level, std::string_view text) const {
  core::log(level, fmt::format("{}: {}", name_, text));
}

void DeviceHost::store_signal(std::size_t index, std::span<const double> values) noexcept {
  if (index >= signals_.size() || values.size() != signals_[index].size()) return;
  // Of two writes at the same instant, either may stand.
  if (signals_[index].try_write(values)) signal_times_ns_[index] = rt::MonotonicClock::now_ns();
}

std::optional<double> DeviceHost::signal_age_s(std::size_t index) const {
  const std::int64_t time_ns = signal_times_ns_.at(index);
  if (time_ns == 0) return std::nullopt;
  return static_cast<double>(rt::MonotonicClock::now_ns() - time_ns) * 1e-9;
}

const Joint* DeviceHost::tightened_joint() const {
  const auto limits = [](const Joint& joint) {
    return std::tuple(joint.lower, joint.upper, joint.velocity, joint.acceleration, joint.jerk);
  };
  const auto found =
      std::ranges::mismatch(limited_joints_, declared_.joints, {}, limits, limits).in1;
  return found != limited_joints_.end() ? &*found : nullptr;
}

Value DeviceHost::parameter(std::size_t index) const {
  const std::scoped_lock lock(mutex_);
  return parameters_.at(index);
}

void DeviceHost::store_parameter(std::size_t index, const Value& value) {
  const std::scoped_lock lock(mutex_);
  parameters_[index] = value;
  notices_.post(Notice::Kind::parameter_changed, number_, declared_.parameters[index].name, value);
}

std::vector<ChainLoad> DeviceHost::loads() const {
  const std::scoped_lock lock(mutex_);
  return loads_;
}

void DeviceHost::change_load(std::int32_t chain, const std::function<void(ChainLoad&)>& change) {
  const std::scoped_lock lock(mutex_);
  const auto index = static_cast<std::size_t>(chain);
  if (chain < 0 || index >= loads_.size()) {
    throw std::invalid_argument(
        fmt::format("there is no chain {}: the robot has {}", chain, loads_.size()));
  }
  ChainLoad& load = loads_[index];
  const bool had_tool = load.tool.has_value();
  change(load);
  tools_.tcp[index] = load.tool ? load.tool->pose : identity_pose;
  ++tools_.config_seqno;
  shared_.tools.write(tools_);

  const bool tool_changed = had_tool != load.tool.has_value();
  notices_.post(tool_changed ? Notice::Kind::tool_changed : Notice::Kind::payload_changed, number_,
                (tool_changed ? load.tool : load.payload).value_or(Attachment{}).name, chain);
}

Troubles DeviceHost::troubles() {
  const std::scoped_lock lock(mutex_);
  return shared_.troubles.read();
}

MotionFailure DeviceHost::motion_failure() {
  const std::scoped_lock lock(mutex_);
  return shared_.motion_failure.read();
}

std::vector<Problem> DeviceHost::problems() {
  const Troubles present = troubles();
  std::vector<Problem> problems;
  for (const auto& [title, trouble] : {std::pair{"communication_failure", &present.link},
                                       {"emergency_stop", &present.emergency_stop},
                                       {"fault", &present.fault}}) {
    if (!trouble->present) continue;
    problems.push_back(
        {LogLevel::error, title, repair_utf8(trouble->reason.data()), trouble->since_ns});
  }
  const std::scoped_lock lock(mutex_);
  if (rejection_ && rt::MonotonicClock::now_ns() - rejection_->time_ns < rejection_shown_ns) {
    problems.push_back(*rejection_);
  }
  return problems;
}

void DeviceHost::explain_rejection(std::string reason) {
  const std::int64_t now_ns = rt::MonotonicClock::now_ns();
  reason = fmt::format("stream command rejected ({} so far): {}", shared_.rejected_commands.load(),
                       reason);
  const std::scoped_lock lock(mutex_);
  rejection_ = {LogLevel::warning, "rejected_command", reason, now_ns};
  if (now_ns < next_rejection_log_ns_) return;
  next_rejection_log_ns_ = now_ns + rt::ns_per_s;
  log(LogLevel::warning, reason);
  notices_.post(Notice::Kind::problem, number_, rejection_->title, reason);
}

void DeviceHost::forget_rejection() {
  const std::scoped_lock lock(mutex_);
  rejection_.reset();
}

}  // namespace tactus::core
