#include "core/programs/check/stand_in_host.hpp"

#include <iostream>
#include <utility>

#include "core/text/text.hpp"

namespace tactus::check {

std::optional<std::string> StandInHost::take_last_error() {
  const std::scoped_lock lock(mutex_);
  return std::exchange(last_error_, std::nullopt);
}

std::vector<std::string> StandInHost::misuses() const {
  std::vector<std::string> found;
  if (called_from_loop_) {
    found.emplace_back("logs or publishes from read or write, where only signals may be published");
  }
  if (undeclared_) {
    found.emplace_back(
        "publishes a signal, parameter or event that is not declared, or has another length, or "
        "does so before start");
  }
  if (answered_) found.emplace_back("answers a request that was never made");
  return found;
}

bool StandInHost::catch_loop() {
  const bool on_loop = std::this_thread::get_id() == loop_thread_;
  if (on_loop) called_from_loop_ = true;
  return on_loop;
}

void StandInHost::log(LogLevel level, std::string_view text) {
  if (catch_loop() || level == LogLevel::debug) return;
  const std::scoped_lock lock(mutex_);
  if (level == LogLevel::error) last_error_ = text;
  std::cerr << "log             " + core::escape_controls(text) + '\n';
}

void StandInHost::store_signal(std::size_t index, std::span<const double> values) noexcept {
  if (index >= description_.signals.size() || values.size() != description_.signals[index].length) {
    undeclared_ = true;
  }
}

void StandInHost::publish_parameter(std::size_t index, const Value& /*value*/) {
  catch_loop();
  if (index >= description_.parameters.size()) undeclared_ = true;
}

void StandInHost::emit_event(std::size_t index, const Value& /*data*/) {
  catch_loop();
  if (index >= description_.events.size()) undeclared_ = true;
}

void StandInHost::answer(std::uint64_t /*id*/, const Result& /*result*/) {
  catch_loop();
  answered_ = true;
}

}  // namespace tactus::check
