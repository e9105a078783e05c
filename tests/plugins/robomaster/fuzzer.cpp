// Feeds the same bytes to everything that reads what a robot sends.
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <stdexcept>

#include "commands.hpp"
#include "protocol.hpp"
#include "settings_with.hpp"
#include "telemetry.hpp"

namespace tactus::robomaster {
namespace {

const Settings settings = fully_fitted();
const Table table = command_table(settings);

void check(bool condition) {
  if (!condition) std::abort();
}

void read_as_push(std::string_view bytes) {
  Telemetry telemetry(settings, {});
  Clock::time_point time;
  for (const Report& report : parse_reports(bytes)) {
    time += std::chrono::milliseconds(20);
    for (const Command& row : table) {
      const auto results = row.wire == report.topic ? row.decode(report.values) : std::nullopt;
      if (results && row.role == Role::feedback) telemetry.observe(row, *results, time);
    }
    telemetry.update_travel(time);
  }
  const Measurement measurement = telemetry.measurement();
  for (const double position : measurement.position) check(std::isfinite(position));
  for (const double velocity : measurement.velocity) check(std::isfinite(velocity));
}

void read_as_replies(std::string_view bytes, std::size_t piece_size) try {
  ReplyReader replies;
  EventReader events;
  for (std::size_t start = 0; start < bytes.size(); start += piece_size) {
    events.feed(bytes.substr(start, piece_size));
    replies.feed(bytes.substr(start, piece_size));
    while (const auto reply = replies.take()) {
      check(reply->text.size() <= max_message_bytes && reply->text.find(';') == std::string::npos);
      for (const Command& row : table) {
        if (row.is_query()) row.decode_reply(reply->text);
      }
    }
  }
} catch (const std::runtime_error&) {
  check(bytes.size() > max_message_bytes);
}

void send_as_request(std::string_view bytes) try {
  const std::string request = frame_request(bytes, first_seq);
  check(request.find_first_of(";\r\n") == request.size() - 1);
} catch (const std::invalid_argument& refusal) {
  check(std::string_view(refusal.what()).size() < 200);
}

}  // namespace
}  // namespace tactus::robomaster

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace tactus::robomaster;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  read_as_push(bytes);
  read_as_replies(bytes, 1 + size % 61);
  send_as_request(bytes);
  parse_announcement(bytes);
  return 0;
}
