#include "library_log.hpp"

#include <optional>
#include <string>
#include <string_view>

namespace tactus::raconteur {
namespace {

/// Takes `text` up to and including `end`, and gives what came before `end`.
std::optional<std::string> take_until(std::string_view& text, std::string_view end) {
  const std::size_t length = text.find(end);
  if (length == std::string_view::npos) return std::nullopt;
  std::string before(text.substr(0, length));
  text.remove_prefix(length + end.size());
  return before;
}

/// From the record of a connection that has just become a client's.
std::optional<TcpSocket> socket_named_in(std::string_view message) {
  if (take_until(message, "TcpTransport connection to ") != "") return std::nullopt;
  const auto peer = take_until(message, " from ");
  const auto local = take_until(message, " assigned LocalEndpoint");
  if (!peer || !local) return std::nullopt;
  return TcpSocket(*local, *peer);
}

class LogReader final : public rr::LogRecordHandler {
 public:
  LogReader(Engine& engine, Clients& clients) : engine_(engine), clients_(clients) {}

  void HandleLogRecord(const rr::RRLogRecord& record) override {
    if (record.Level >= rr::RobotRaconteur_LogLevel_Warning) {
      engine_.log(LogLevel::debug, "Robot Raconteur: " + record.Message);
    } else if (record.Component == rr::RobotRaconteur_LogComponent_Transport) {
      if (const auto socket = socket_named_in(record.Message)) {
        clients_.set_socket(static_cast<std::uint32_t>(record.Endpoint), *socket);
      }
    }
  }

 private:
  Engine& engine_;
  Clients& clients_;
};

}  // namespace

void read_library_log(rr::RobotRaconteurNode& node, Engine& engine, Clients& clients) {
  node.SetLogRecordHandler(boost::make_shared<LogReader>(engine, clients));
  node.SetLogLevel(rr::RobotRaconteur_LogLevel_Debug);
}

}  // namespace tactus::raconteur
