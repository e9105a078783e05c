// What reaches the terminal. Text from the engine is never trusted to be harmless.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/programs/client/json.hpp"

namespace tactus::client {

/// One line, with control characters as escapes and without the token.
std::string printable(std::string_view text);
/// The same for JSON, which stays valid.
std::string printable_json(Json json);

using Rows = std::vector<std::vector<std::string>>;
/// With aligned columns. It makes each cell printable.
std::string table_of(Rows rows);

/// Says how a robot's command ended: `success` on standard output, anything else on standard error.
/// All three give the exit status.
int report(const std::string& robot, const Json& result, const std::string& success);
/// A stop has failed unless it was confirmed.
int report_stop(const std::string& robot, const Json& result, const std::string& success);
int report_unconfirmed(const std::string& robot, const std::string& why);

/// A line that is written over again, and wiped at the end. It writes only to a terminal.
class ProgressLine {
 public:
  ProgressLine() = default;
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine();

  void show(std::string_view text);

 private:
  bool is_shown_ = false;
};

}  // namespace tactus::client
