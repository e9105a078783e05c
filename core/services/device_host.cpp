#include "core/services/device_host.hpp"

#include <tactus/detail/marshal.hpp>

#include <spdlog/fmt/fmt.h>

#include "core/fields/field_check.hpp"
#include "core/text/log.hpp"
#include "core/text/secrets.hpp"
#include "core/text/text.hpp"

namespace tactus::core {
namespace {

constexpr std::int64_t rejection_shown_ns = 5 * rt::ns_per_s;

std::string fit_to_show(std::string_view reason) {
  return reason.empty() ? "" : repair_utf8(without_known_secrets(reason));
}

}  // namespace

DeviceHost::DeviceHost(std::size_t number, std::string name, std::int64_t period_ns,
                       NoticeBus& notices, RequestQueue& requests)
    : PluginHost(std::move(name), period_ns),
      number_(number),
      notices_(notices),
      requests_(requests) {}

void DeviceHost::adopt(std::unique_ptr<DeviceInstance> device) {
  device_ = std::move(device);
  declared_ = device_->description();
  set_limits(declared_.joints);
  for (const Signal& signal : declared_.signals) signals_.emplace_back(signal.length);
  for (const Field& parameter : declared_.parameters)
    parameters_.push_back(parameter.default_value);
  loads_.resize(declared_.chains.size());
}

void DeviceHost::log(LogLevel level, std::string_view text) {
  core::log(level, fmt::format("{}: {}", name(), text));
}

void DeviceHost::publish_parameter(std::size_t index, const Value& value) {
  if (index < declared_.parameters.size() && value != parameter(index))
    store_parameter(index, value);
}

void DeviceHost::emit_event(std::size_t index, const Value& data) {
  if (index >= declared_.events.size()) return;
  const Event& event = declared_.events[index];
  remember_secrets(event.data, data);
  notices_.post(Notice::Kind::event, number_, event.name, data,
                without_known_secrets_in(record_without_secrets(event.data, data)));
}

void DeviceHost::answer(std::uint64_t id, const Result& result) {
  requests_.answer(id, {result.outcome, result.cause, fit_to_show(result.reason), result.value});
}

void DeviceHost::store_signal(std::size_t index, std::span<const double> values) noexcept {
  if (index < signals_.size() && values.size() == signals_[index].values.size())
    signals_[index].store(values);
}

std::optional<double> DeviceHost::signal_age_s(std::size_t index) const {
  const std::int64_t time_ns = signals_.at(index).time_ns;
  if (time_ns == 0) return std::nullopt;
  return static_cast<double>(rt::MonotonicClock::now_ns() - time_ns) * 1e-9;
}

const Joint* DeviceHost::tightened_joint() const {
  const auto limits = [](const Joint& joint) {
    return std::tuple(joint.lower, joint.upper, joint.velocity, joint.acceleration, joint.jerk);
  };
  const auto found =
      std::ranges::mismatch(limited_joints(), declared_.joints, {}, limits, limits).in1;
  return found != limited_joints().end() ? &*found : nullptr;
}

Value DeviceHost::parameter(std::size_t index) const {
  const std::scoped_lock lock(mutex_);
  return parameters_.at(index);
}

void DeviceHost::store_parameter(std::size_t index, const Value& value) {
  const std::scoped_lock lock(mutex_);
  parameters_[index] = value;
  const Field& field = declared_.parameters[index];
  remember_secrets(field, value);
  notices_.post(Notice::Kind::parameter_changed, number_, field.name, value,
                without_known_secrets_in(without_secrets(field, value)));
}

std::vector<ChainLoad> DeviceHost::loads() const {
  const std::scoped_lock lock(mutex_);
  return loads_;
}

void DeviceHost::change_load(std::size_t chain, const std::function<void(ChainLoad&)>& change) {
  const std::scoped_lock lock(mutex_);
  ChainLoad& load = loads_.at(chain);
  const bool had_tool = load.tool.has_value();
  change(load);
  tools_.tcp[chain] = load.tool ? load.tool->pose : identity_pose;
  ++tools_.config_seqno;
  shared_.tools.write(tools_);

  const bool tool_changed = had_tool != load.tool.has_value();
  notices_.post(tool_changed ? Notice::Kind::tool_changed : Notice::Kind::payload_changed, number_,
                (tool_changed ? load.tool : load.payload).value_or(Attachment{}).name, chain);
}

Troubles DeviceHost::troubles() {
  const std::scoped_lock lock(mutex_);
  Troubles troubles = shared_.troubles.read();
  for (Troubles::Trouble* trouble : {&troubles.link, &troubles.fault, &troubles.emergency_stop}) {
    ReasonText& reason = trouble->reason;
    detail::copy_text(fit_to_show(reason.data()), reason.data(), reason.size());
  }
  return troubles;
}

MotionFailure DeviceHost::motion_failure() {
  const std::scoped_lock lock(mutex_);
  return shared_.motion_failure.read();
}

std::string DeviceHost::controller_reason() {
  const std::scoped_lock lock(mutex_);
  return fit_to_show(shared_.controller_reason.read().data());
}

std::vector<Problem> DeviceHost::problems() {
  const Troubles present = troubles();
  std::vector<Problem> problems;
  for (const auto& [title, trouble] : {std::pair{"communication_failure", &present.link},
                                       {"emergency_stop", &present.emergency_stop},
                                       {"fault", &present.fault}}) {
    if (!trouble->present) continue;
    problems.push_back({LogLevel::error, title, trouble->reason.data(), trouble->since_ns});
  }
  const std::scoped_lock lock(mutex_);
  if (plugin_failure_) problems.push_back(*plugin_failure_);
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

void DeviceHost::report_plugin_failure(const std::string& reason) {
  const std::scoped_lock lock(mutex_);
  plugin_failure_ = {LogLevel::warning, "plugin_failed", fit_to_show(reason),
                     rt::MonotonicClock::now_ns()};
  log(LogLevel::error, reason);
  notices_.post(Notice::Kind::problem, number_, plugin_failure_->title, plugin_failure_->reason);
}

void DeviceHost::forget_warnings() {
  const std::scoped_lock lock(mutex_);
  rejection_.reset();
  plugin_failure_.reset();
}

}  // namespace tactus::core
