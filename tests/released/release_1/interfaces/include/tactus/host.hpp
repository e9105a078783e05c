// The engine as a device sees it, and the requests that it hands over.
#pragma once

#include <tactus/description.hpp>
#include <tactus/detail/marshal.hpp>
#include <tactus/log_level.hpp>

#include <chrono>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace tactus {

/// Cheap to copy, and usable from any thread but the loop's. In a device's constructor only the
/// accessors and log() work.
class Host {
 public:
  Host(const tactus_host& host, const Description& description)
      : host_(&host), description_(&description) {}

  std::string robot_name() const { return host_->robot_name; }
  std::string program_directory() const { return host_->program_directory; }
  std::chrono::nanoseconds period() const { return std::chrono::nanoseconds(host_->period_ns); }
  const Description& description() const { return *description_; }

  void log(LogLevel level, const std::string& text) const {
    host_->log(host_->context, static_cast<std::uint32_t>(level), text.c_str());
  }

  /// The one call that the loop thread may make.
  void publish_signal(std::uint32_t index, const double* values,
                      std::uint32_t count) const noexcept {
    host_->publish_signal(host_->context, index, values, count);
  }

  void publish_signal(std::string_view name, const std::vector<double>& values) const {
    publish_signal(declared(description_->signals, name), values.data(),
                   detail::CViews::count(values));
  }

  /// For a change that no request asked for.
  void publish_parameter(std::string_view name, const Value& value) const {
    detail::CViews views;
    const tactus_value view = views.of(value);
    host_->publish_parameter(host_->context, declared(description_->parameters, name), &view);
  }

  void emit_event(std::string_view name, const Value& data = Value::record()) const {
    detail::CViews views;
    const tactus_value view = views.of(data);
    host_->emit_event(host_->context, declared(description_->events, name), &view);
  }

 private:
  template <typename Part>
  static std::uint32_t declared(const std::vector<Part>& parts, std::string_view name) {
    if (const auto index = index_of(parts, name)) return *index;
    throw std::logic_error("the description has no '" + std::string(name) + "'");
  }

  const tactus_host* host_;
  const Description* description_;
};

/// A signal to write, a parameter to set or an action to run, already checked against its
/// declaration. Answer it now, or move it away and answer later. Only the first answer counts, and
/// a request that is destroyed unanswered fails.
class Request {
 public:
  enum class Kind : std::uint8_t {
    write_signal = TACTUS_REQUEST_WRITE_SIGNAL,
    set_parameter = TACTUS_REQUEST_SET_PARAMETER,
    run_action = TACTUS_REQUEST_RUN_ACTION,
  };

  Request(const tactus_host& host, const tactus_request& request, const Description& description)
      : host_(&host),
        id_(request.id),
        kind_(static_cast<Kind>(request.kind)),
        value_(detail::from_c(request.value)) {
    if (kind_ == Kind::write_signal) {
      name_ = description.signals.at(request.index).name;
      needs_enabled_ = description.signals[request.index].needs_enabled;
    }
    if (kind_ == Kind::set_parameter) name_ = description.parameters.at(request.index).name;
    if (kind_ == Kind::run_action) {
      name_ = description.actions.at(request.index).name;
      moves_ = description.actions[request.index].moves();
      needs_enabled_ = description.actions[request.index].effect != Action::Effect::harmless;
    }
  }

  Request(Request&& other) noexcept { swap(other); }
  Request& operator=(Request&& other) noexcept {
    Request(std::move(other)).swap(*this);
    return *this;
  }
  Request(const Request&) = delete;
  Request& operator=(const Request&) = delete;
  ~Request() { answer(TACTUS_FAILED, "the device dropped the request", nullptr); }

  std::uint64_t id() const { return id_; }
  Kind kind() const { return kind_; }
  const std::string& name() const { return name_; }
  /// A list of numbers for a signal, the value for a parameter, a record for an action.
  const Value& value() const { return value_; }
  /// Whether it may run only while the set-point says Drive::action with this id.
  bool moves() const { return moves_; }
  /// The robot was ready when the engine took the request, but may have been stopped since.
  bool needs_enabled() const { return needs_enabled_; }

  /// For a signal or a parameter, the engine then remembers the value.
  void done(const Value& result = {}) {
    detail::CViews views;
    const tactus_value view = views.of(result);
    answer(TACTUS_DONE, "", &view);
  }
  /// The request is wrong or not allowed, and nothing was tried.
  void refuse(const std::string& reason) { answer(TACTUS_REFUSED, reason.c_str(), nullptr); }
  /// It was tried and did not succeed.
  void fail(const std::string& reason) { answer(TACTUS_FAILED, reason.c_str(), nullptr); }

 private:
  void answer(std::uint32_t outcome, const char* reason, const tactus_value* result) noexcept {
    if (const tactus_host* host = std::exchange(host_, nullptr)) {
      host->answer(host->context, id_, outcome, reason, result);
    }
  }

  void swap(Request& other) noexcept {
    std::swap(host_, other.host_);
    std::swap(id_, other.id_);
    std::swap(kind_, other.kind_);
    std::swap(moves_, other.moves_);
    std::swap(needs_enabled_, other.needs_enabled_);
    std::swap(name_, other.name_);
    std::swap(value_, other.value_);
  }

  const tactus_host* host_ = nullptr;
  std::uint64_t id_ = 0;
  Kind kind_ = Kind::run_action;
  bool moves_ = false;
  bool needs_enabled_ = false;
  std::string name_;
  Value value_;
};

}  // namespace tactus
