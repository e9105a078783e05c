#include "core/programs/client/output.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <iostream>

#include <spdlog/fmt/fmt.h>

#include "core/programs/client/endpoint.hpp"
#include "core/text/secrets.hpp"
#include "core/text/text.hpp"

namespace tactus::client {
namespace {

constexpr std::string_view wipe_line = "\r\x1b[K";

std::string without_token(std::string text) {
  const std::string secret = token();
  if (secret.size() < core::shortest_known_secret) return text;
  const std::string_view hidden = core::hidden_secret;
  for (auto at = text.find(secret); at != std::string::npos;
       at = text.find(secret, at + hidden.size()))
    text.replace(at, secret.size(), hidden);
  return text;
}

void hide_token_in(Json& json) {
  if (json.is_string()) json = without_token(json.get<std::string>());
  if (!json.is_structured()) return;
  for (Json& item : json) hide_token_in(item);
}

std::size_t letters_in(std::string_view utf8) {
  return static_cast<std::size_t>(std::ranges::count_if(
      utf8, [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0) != 0x80; }));
}

/// The engine's reasons speak of the API. This is what to type instead.
std::string advice_for(const std::string& robot, const Json& result) {
  const std::string reason = text_of(result, "reason");
  if (reason.ends_with("is disabled")) return "; run `tactus enable " + robot + "`";
  if (text_of(result, "cause") == "not_ready" && reason.find("reset_errors") != std::string::npos)
    return "; when it is safe, run `tactus reset " + robot + "`";
  if (reason.ends_with("set it to halt first")) return ", with `tactus halt " + robot + "`";
  if (reason.starts_with("this needs command mode"))
    return "; set it with `tactus call " + robot + " set_mode mode=MODE`";
  return "";
}

}  // namespace

std::string printable(std::string_view text) {
  std::string line = core::escape_controls(core::repair_utf8(without_token(std::string(text))));
  // Terminals also obey U+0080 to U+009F.
  for (auto at = line.find('\xC2'); at != std::string::npos; at = line.find('\xC2', at + 1)) {
    const int code = static_cast<unsigned char>(line[at + 1]);
    if (code < 0xA0) line.replace(at, 2, fmt::format("\\u{:04X}", code));
  }
  return line;
}

std::string printable_json(Json json) {
  hide_token_in(json);
  return json.dump(-1, ' ', true);
}

std::string table_of(Rows rows) {
  std::vector<std::size_t> widths;
  for (auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) {
      row[i] = printable(row[i]);
      widths[i] = std::max(widths[i], letters_in(row[i]));
    }
  }
  std::string table;
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i)
      table.append(row[i]).append(widths[i] - letters_in(row[i]) + 2, ' ');
    table.resize(table.find_last_not_of(' ') + 1);
    table += '\n';
  }
  return table;
}

int report(const std::string& robot, const Json& result, const std::string& success) {
  const std::string outcome = text_of(result, "outcome");
  const std::string reason = text_of(result, "reason");
  if (outcome != "done") {
    std::cerr << printable("error: " + robot + ": " + outcome + ": " + reason +
                           advice_for(robot, result))
              << '\n';
    return 1;
  }
  std::cout << printable(robot + ": " + success + (reason.empty() ? "" : " (" + reason + ")"))
            << '\n'
            << std::flush;
  return 0;
}

int report_stop(const std::string& robot, const Json& result, const std::string& success) {
  if (is_true(member(result, "value"), "confirmed")) return report(robot, result, success);
  return report_unconfirmed(robot, text_of(result, "reason"));
}

int report_unconfirmed(const std::string& robot, const std::string& why) {
  std::cerr << printable("error: " + robot + ": STOP NOT CONFIRMED, it may still be moving: " + why)
            << '\n';
  return 1;
}

ProgressLine::~ProgressLine() {
  if (is_shown_) std::cout << wipe_line << std::flush;
}

void ProgressLine::show(std::string_view text) {
  winsize size{};
  if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0) return;
  // A line that wrapped could not be written over.
  const std::size_t columns = size.ws_col > 0 ? size.ws_col : 80;
  std::cout << wipe_line << core::repair_utf8(printable(text).substr(0, columns - 1)) << std::flush;
  is_shown_ = true;
}

}  // namespace tactus::client
