#include "protocol.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <stdexcept>

namespace tactus::robomaster {
namespace {

constexpr auto npos = std::string_view::npos;
constexpr std::string_view seq_marker = " seq ";
constexpr std::size_t seq_digits = 6;
constexpr std::string_view digits = "0123456789";

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view padding = " ;\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(padding), text.size()));
  return text.substr(0, text.find_last_not_of(padding) + 1);
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> pieces;
  for (auto start = text.find_first_not_of(separators); start != npos;) {
    const auto end = text.find_first_of(separators, start);
    pieces.push_back(text.substr(start, end - start));
    start = text.find_first_not_of(separators, end);
  }
  return pieces;
}

std::optional<double> parse_number(std::string_view word) {
  double number = 0;
  const auto [end, error] = std::from_chars(word.begin(), word.end(), number);
  if (error != std::errc{} || end != word.end() || !std::isfinite(number)) return std::nullopt;
  return number;
}

bool is_plain(char letter) {
  return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') ||
         std::string_view("0123456789_.-? ").find(letter) != npos;
}

/// Where the first complete number of a reply is announced.
std::size_t find_seq_marker(std::string_view text) {
  for (auto at = text.find(seq_marker); at != npos; at = text.find(seq_marker, at + 1)) {
    const std::string_view number = text.substr(at + seq_marker.size(), seq_digits);
    if (number.size() == seq_digits && number.find_first_not_of(digits) == npos) return at;
  }
  return npos;
}

/// DJI's documents and DJI's firmware differ over these.
std::string_view firmware_spelling(std::string_view word) {
  if (word == "gimabal") return "gimbal";
  if (word == "person") return "people";
  if (word == "gesture") return "pose";
  return word;
}

/// Follows the words of a push. An attribute that comes without an object inherits the last one.
class TopicTracker {
 public:
  /// The topic of the numbers that follow this word; empty if none may.
  std::string after(std::string_view word) {
    constexpr std::array<std::string_view, 7> objects{"AI",     "armor", "chassis",       "game",
                                                      "gimbal", "sound", "sensor_adapter"};
    if (std::ranges::find(objects, word) != objects.end()) {
      object_ = word;
      prefix_.clear();
    } else if (word == "push" || word == "event") {
      prefix_ = (object_ == "game" ? "game msg" : object_) + " " + std::string(word);
      return prefix_;
    } else if (!prefix_.empty()) {
      return prefix_ + " " + std::string(word);
    }
    return {};
  }

 private:
  std::string object_;
  std::string prefix_;
};

}  // namespace

std::string frame_request(std::string_view line, int seq) {
  // The robot cuts at every ';' and every space, and trims nothing.
  const std::string padded = " " + std::string(line) + " ";
  if (!std::ranges::all_of(line, is_plain) || padded.find("  ") != npos ||
      padded.find(seq_marker) != npos) {
    throw std::invalid_argument("'" + printable(line) + "' is not one plain request");
  }
  return std::string(line) + std::string(seq_marker) + std::to_string(seq) + ";";
}

std::string format_number(double number, int decimals) {
  std::array<char, 32> buffer{};
  const auto [end, error] =
      std::to_chars(buffer.begin(), buffer.end(), number, std::chars_format::fixed, decimals);
  if (error != std::errc{} || !std::isfinite(number)) {
    throw std::invalid_argument("a number is too large to send");
  }
  std::string text(buffer.begin(), end);
  if (decimals > 0) text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text == "-0" ? "0" : text;
}

std::optional<std::vector<double>> parse_numbers(std::string_view text) {
  std::vector<double> numbers;
  for (const std::string_view word : split(text, " ")) {
    const auto number = parse_number(word);
    if (!number) return std::nullopt;
    numbers.push_back(*number);
  }
  return numbers;
}

bool is_refusal(std::string_view reply) {
  return reply == "fail" || reply == "error" || reply == "not in sdk mode" ||
         reply == "quit sdk mode failed" || reply.starts_with("command format error") ||
         reply.ends_with(" exec error");
}

std::string printable(std::string_view bytes) {
  constexpr std::size_t longest = 80;
  std::string text(bytes.substr(0, longest));
  std::ranges::replace_if(text, [](char letter) { return letter < ' ' || letter > '~'; }, '?');
  return bytes.size() > longest ? text + "..." : text;
}

std::optional<Reply> ReplyReader::take() {
  const auto found = find_seq_marker(pending_);
  if (std::min(found, pending_.size()) > max_message_bytes) {
    const std::string sample = printable(pending_);
    pending_.clear();
    throw std::runtime_error("the robot sends something other than replies: '" + sample + "'");
  }
  if (found == npos) return std::nullopt;
  const std::string_view text = std::string_view(pending_).substr(0, found);
  Reply reply{std::stoi(pending_.substr(found + seq_marker.size(), seq_digits)),
              std::string(trimmed(text.substr(text.rfind(';') + 1)))};
  pending_.erase(0, found + seq_marker.size() + seq_digits);
  return reply;
}

std::vector<Report> parse_reports(std::string_view text) {
  std::vector<Report> reports;
  TopicTracker tracker;
  for (const std::string_view piece : split(text.substr(0, max_message_bytes), ";")) {
    reports.emplace_back();
    for (const std::string_view word : split(piece, " ,()[]\r\n")) {
      if (const auto number = parse_number(word)) {
        reports.back().values.push_back(*number);
      } else {
        reports.push_back({tracker.after(firmware_spelling(word)), {}});
      }
    }
  }
  // The limit may have cut the last number short.
  if (text.size() > max_message_bytes && !reports.empty()) reports.pop_back();
  std::erase_if(reports,
                [](const Report& report) { return report.topic.empty() || report.values.empty(); });
  return reports;
}

std::vector<Report> EventReader::feed(std::string_view bytes) {
  pending_ += bytes;
  const std::size_t complete = pending_.rfind(';') + 1;
  std::vector<Report> reports = parse_reports(std::string_view(pending_).substr(0, complete));
  pending_.erase(0, complete);
  if (pending_.size() > max_message_bytes) pending_.clear();
  return reports;
}

std::optional<std::string> parse_announcement(std::string_view text) {
  const std::vector<std::string_view> words = split(trimmed(text), " ");
  if (words.size() != 3 || words[0] != "robot" || words[1] != "ip" ||
      words[2].find_first_not_of("0123456789.") != npos) {
    return std::nullopt;
  }
  return std::string(words[2]);
}

}  // namespace tactus::robomaster
