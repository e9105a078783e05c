#include "core/text/log.hpp"

#include <chrono>
#include <thread>

#include <spdlog/async_logger.h>
#include <spdlog/details/thread_pool.h>
#include <spdlog/sinks/stdout_color_sinks.h>

#include "core/text/secrets.hpp"
#include "core/text/text.hpp"

namespace tactus::core {
namespace {

constexpr std::size_t queued_lines = 1024;
constexpr std::size_t most_bytes_a_line = 2048;

struct Log {
  Log() {
    sink->set_pattern("%H:%M:%S.%e %^%-7l%$ %v");
    sink->set_level(spdlog::level::trace);
  }

  spdlog::sink_ptr sink = std::make_shared<spdlog::sinks::stderr_color_sink_mt>();
  std::shared_ptr<spdlog::details::thread_pool> writer;
  std::shared_ptr<spdlog::logger> logger = std::make_shared<spdlog::logger>("", sink);
};

Log& the_log() {
  static Log& log = *new Log;  // never destroyed: plugins' threads may log until the very end
  return log;
}

spdlog::level::level_enum to_spdlog(LogLevel level) {
  return static_cast<spdlog::level::level_enum>(spdlog::level::debug + static_cast<int>(level));
}

}  // namespace

void log_in_background() {
  Log& log = the_log();
  log.writer = std::make_shared<spdlog::details::thread_pool>(queued_lines, 1);
  log.logger = std::make_shared<spdlog::async_logger>(
      "", log.sink, log.writer, spdlog::async_overflow_policy::overrun_oldest);
}

void set_log_level(LogLevel lowest) { the_log().logger->set_level(to_spdlog(lowest)); }

void log(LogLevel level, std::string_view text) {
  const std::string line =
      escape_controls(repair_utf8(without_known_secrets(text).substr(0, most_bytes_a_line)));
  the_log().logger->log(to_spdlog(level), spdlog::string_view_t(line));
}

void flush_log() {
  const Log& log = the_log();
  if (!log.writer) return;
  // Once the writer has taken this request off its queue, it has written all that came before.
  log.logger->flush();
  for (int waited_ms = 0; log.writer->queue_size() > 0 && waited_ms < 1000; ++waited_ms) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

}  // namespace tactus::core
