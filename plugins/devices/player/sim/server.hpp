// A Player server with one simulated base, which it offers on every interface of the dialect.
#pragma once

#include <tactus/support/imperfect_link.hpp>
#include <tactus/support/socket.hpp>

#include <list>
#include <string>
#include <vector>

#include "base.hpp"
#include "protocol.hpp"

namespace tactus::player::sim {

struct Options {
  Dialect dialect = Dialect::v3;
  std::uint16_t port = 0;
  std::uint16_t index = 0;
  std::string key;
  bool planar_only = false;
  bool commands_in_degrees = false;
  bool position_control = false;
  double wall_x_m = unlimited;
  double speedup = 1;
  Driver driver = drivers.front();
  support::Imperfections imperfections;
};

class Server {
 public:
  explicit Server(Options options);

  std::uint16_t port() const { return listener_.port(); }
  /// Throws where a real server would abort.
  [[noreturn]] void run();

 private:
  struct Client {
    support::TcpStream stream;
    Deframer deframer;
    support::ImperfectLink<Message> inbound;
    support::ImperfectLink<std::string> outbound;
    bool has_hung_up = false;
    bool needs_key = false;
    bool pulls = false;
    bool wants_round = false;
    Clock::duration round_period{};
    Clock::time_point next_round{};
    std::vector<Grant> devices{};

    Access access_to(Address device) const;
  };

  void accept();
  /// False once the client has gone.
  bool serve(Client& client);
  void take(Client& client, const Message& message);
  void release(const Client& client);
  void note_close();
  void take_command(const Client& client, const Message& message);
  void take_key(Client& client, const Message& message);
  void take_request(Client& client, const Message& request);
  std::optional<Message> answer_for_server(Client& client, const Message& request);
  std::optional<Message> answer_for_base(const Client& client, const Message& request);
  Message change_access(Client& client, const Message& request);
  void send_round(Client& client);
  State state_on(Address device);
  void send(Client& client, const Message& message) const;
  bool offers(Address device) const;
  bool is_xdr() const { return options_.dialect == Dialect::v3; }

  Options options_;
  Codec codec_;
  support::TcpListener listener_;
  std::vector<Listing> listings_;
  std::list<Client> clients_;
  Base base_;
  std::uint32_t links_made_ = 0;
  bool is_shutting_down_ = false;  // the p2os driver, which needs one more message for it
};

}  // namespace tactus::player::sim
