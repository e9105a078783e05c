#include "core/programs/check/stand_in_host.hpp"

#include <tactus/detail/marshal.hpp>

#include <iostream>
#include <utility>

#include "core/loader/catalog.hpp"
#include "core/text/text.hpp"

namespace tactus::check {

StandInHost::StandInHost()
    : program_directory_(core::program_directory()),
      table_{.struct_size = sizeof table_,
             .context = this,
             .robot_name = "checked",
             .program_directory = program_directory_.c_str(),
             .period_ns = period_ns} {
  table_.log = [](void* context, std::uint32_t level, const char* text) {
    off_loop(context).log(level, text);
  };
  table_.publish_signal = [](void* context, std::uint32_t index, const double*,
                             std::uint32_t count) {
    static_cast<StandInHost*>(context)->check_signal(index, count);
  };
  table_.publish_parameter = [](void* context, std::uint32_t index, const tactus_value*) {
    StandInHost& host = off_loop(context);
    if (index >= host.description_.parameters.size()) host.undeclared_ = true;
  };
  table_.emit_event = [](void* context, std::uint32_t index, const tactus_value*) {
    StandInHost& host = off_loop(context);
    if (index >= host.description_.events.size()) host.undeclared_ = true;
  };
  table_.answer = [](void* context, std::uint64_t, std::uint32_t, const char*,
                     const tactus_value*) { off_loop(context).answered_ = true; };
}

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

StandInHost& StandInHost::off_loop(void* context) {
  auto& host = *static_cast<StandInHost*>(context);
  if (std::this_thread::get_id() == host.loop_thread_) host.called_from_loop_ = true;
  return host;
}

void StandInHost::log(std::uint32_t level, const char* text) {
  if (level == TACTUS_LOG_DEBUG || std::this_thread::get_id() == loop_thread_) return;
  const std::scoped_lock lock(mutex_);
  const std::string line = detail::from_c(text);
  if (level == TACTUS_LOG_ERROR) last_error_ = line;
  std::cerr << "log             " + core::escape_controls(line) + '\n';
}

void StandInHost::check_signal(std::uint32_t index, std::uint32_t count) {
  if (index >= description_.signals.size() || count != description_.signals[index].length) {
    undeclared_ = true;
  }
}

}  // namespace tactus::check
