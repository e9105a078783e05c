// The bytes of DJI's plaintext SDK. No sockets, units or state of the robot.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tactus::robomaster {

/// How much of a reply or an event may wait for its end.
inline constexpr std::size_t max_message_bytes = 4096;

/// Older firmware ends a reply with nothing but its number. With always six digits, no number is
/// the start of another.
inline constexpr int first_seq = 100'000;
inline constexpr int last_seq = 999'999;

/// "robot battery ? seq 100000;". Throws std::invalid_argument unless the robot would read the
/// line as exactly one request.
std::string frame_request(std::string_view line, int seq);

/// Plain decimal, without an exponent, trailing zeros or "-0".
std::string format_number(double number, int decimals);

/// Nothing unless every word is a finite number.
std::optional<std::vector<double>> parse_numbers(std::string_view text);

/// Whether a reply is one of the robot's ways to say no.
bool is_refusal(std::string_view reply);

/// A short, printable form of what a peer sent, for messages.
std::string printable(std::string_view bytes);

struct Reply {
  int seq = 0;
  std::string text;  // trimmed
};

/// Finds replies in the command stream: with or without ';', split or run together.
class ReplyReader {
 public:
  void feed(std::string_view bytes) { pending_ += bytes; }
  /// The next complete reply that has a number. Whatever came before it is dropped. Throws
  /// std::runtime_error once more than max_message_bytes have come without one.
  std::optional<Reply> take();

 private:
  std::string pending_;
};

/// One attribute of a push or an event.
struct Report {
  std::string topic;  // "chassis push position"
  std::vector<double> values;

  bool operator==(const Report&) const = default;
};

/// All the reports in a datagram. What cannot be read is left out.
std::vector<Report> parse_reports(std::string_view text);

/// The same for the event stream, where a report may arrive in pieces.
class EventReader {
 public:
  std::vector<Report> feed(std::string_view bytes);

 private:
  std::string pending_;
};

/// The address in a broadcast, "robot ip 192.0.2.7".
std::optional<std::string> parse_announcement(std::string_view text);

}  // namespace tactus::robomaster
