#pragma once

#include <tactus/device_abi.h>
#include <tactus/commands.hpp>
#include <tactus/description.hpp>
#include <tactus/log_level.hpp>

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tactus::core {

/// A device's text may come straight off a wire, and frontends need UTF-8 of a bounded size.
std::string tidy_text(std::string_view text);
/// A note may hold a whole robot's description.
std::string tidy_note(std::string_view text);
Value tidy(const Value& value);

/// What a device plugin calls, behind the C table that it is given. The engine, an isolated
/// device's process and `tactus check-plugin` each derive from it. Texts and values arrive tidy,
/// and indices unchecked.
class PluginHost {
 public:
  PluginHost(std::string robot_name, std::int64_t period_ns, std::string note = {});
  PluginHost(const PluginHost&) = delete;
  PluginHost& operator=(const PluginHost&) = delete;
  virtual ~PluginHost() = default;

  const tactus_host& table() const { return table_; }
  const std::string& name() const { return name_; }
  std::int64_t period_ns() const { return table_.period_ns; }

  /// Before the device starts: its joints as the config has left them.
  void set_limits(const std::vector<Joint>& joints) { limited_joints_ = joints; }
  const std::vector<Joint>& limited_joints() const { return limited_joints_; }

  virtual void log(LogLevel level, std::string_view text) = 0;
  /// The one call that may come from the loop.
  virtual void store_signal(std::size_t index, std::span<const double> values) noexcept = 0;
  virtual void publish_parameter(std::size_t index, const Value& value) = 0;
  virtual void emit_event(std::size_t index, const Value& data) = 0;
  virtual void answer(std::uint64_t id, const Result& result) = 0;
  virtual const char* objection(std::uint64_t id) = 0;
  /// Only a device that can be replaced has anybody to leave it to.
  virtual void leave_note(const std::string& /*text*/) {}

 private:
  std::string name_;
  std::string program_directory_;
  std::string note_;
  std::vector<Joint> limited_joints_;
  tactus_host table_;
};

}  // namespace tactus::core
