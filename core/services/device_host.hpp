#pragma once

#include <tactus/frontend.hpp>

#include <deque>
#include <mutex>
#include <optional>

#include "core/control/shared_numbers.hpp"
#include "core/control/shared_state.hpp"
#include "core/loader/device_instance.hpp"
#include "core/loader/plugin_host.hpp"
#include "core/services/notice_bus.hpp"
#include "core/services/request_queue.hpp"

namespace tactus::core {

/// One robot off the loop: its device, and what that device and the frontends share. Thread-safe.
/// A plugin's reasons leave it as UTF-8, with the known secrets hidden.
class DeviceHost final : public PluginHost {
 public:
  DeviceHost(std::size_t number, std::string name, std::int64_t period_ns, NoticeBus& notices,
             RequestQueue& requests);
  /// Once, before anything else: the device that was created on this host.
  void adopt(std::unique_ptr<DeviceInstance> device);

  std::size_t number() const { return number_; }
  DeviceInstance& instance() { return *device_; }
  SharedState& shared() { return shared_; }

  void log(LogLevel level, std::string_view text) override;
  void store_signal(std::size_t index, std::span<const double> values) noexcept override;
  void publish_parameter(std::size_t index, const Value& value) override;
  void emit_event(std::size_t index, const Value& data) override;
  void answer(std::uint64_t id, const Result& result) override;
  const char* objection(std::uint64_t id) override { return requests_.objection(id); }

  /// The first joint of which the config has tightened a limit, or null.
  const Joint* tightened_joint() const;

  std::optional<std::vector<double>> signal(std::size_t index) const {
    return signals_.at(index).values.read();
  }
  const SharedNumbers& shared_signal(std::size_t index) const { return signals_.at(index); }
  std::optional<double> signal_age_s(std::size_t index) const;
  Value parameter(std::size_t index) const;
  void store_parameter(std::size_t index, const Value& value);

  std::vector<ChainLoad> loads() const;
  /// Applies a change to one chain's load, which may throw, and tells the loop.
  void change_load(std::size_t chain, const std::function<void(ChainLoad&)>& change);

  Troubles troubles();
  MotionFailure motion_failure();
  std::string controller_reason();
  std::vector<Problem> problems();
  /// Counts and explains a stream command that never reached the loop.
  void reject_stream(std::string reason) {
    ++shared_.rejected_commands;
    explain_rejection(std::move(reason));
  }
  /// Explains a rejected stream command: in problems(), and at most once a second in the log.
  void explain_rejection(std::string reason);
  /// An isolated plugin's failure stays among the problems after its robot is back.
  void report_plugin_failure(const std::string& reason);
  /// At a reset: those two kinds of problem.
  void forget_warnings();

 private:
  SharedState shared_;
  std::size_t number_;
  NoticeBus& notices_;
  RequestQueue& requests_;
  std::deque<SharedNumbers> signals_;

  mutable std::mutex mutex_;  // guards what follows, and this side of the exchanges in shared_
  std::vector<Value> parameters_;
  std::vector<ChainLoad> loads_;
  Tools tools_;
  std::optional<Problem> rejection_;
  std::optional<Problem> plugin_failure_;
  std::int64_t next_rejection_log_ns_ = 0;

  Description declared_;                    // empty until the device exists
  std::unique_ptr<DeviceInstance> device_;  // last: it may call the host as it is destroyed
};

}  // namespace tactus::core
