#include "server.hpp"

#include <algorithm>
#include <system_error>
#include <utility>

namespace tactus::player::sim {
namespace {

using namespace std::chrono_literals;
using Type = Message::Type;

constexpr std::size_t max_clients = 32;
constexpr auto tick = 10ms;
constexpr auto default_push_period = 100ms;  // of 1.x; 3.x sends at the driver's pace
constexpr double segway_pitch_rad = 0.02;

std::string_view version_of(Dialect dialect) {
  if (dialect == Dialect::v1_5) return "1.5";
  return dialect == Dialect::v1_6 ? "1.6.5" : "3.1.0";
}

Clock::duration period_of(const Driver& driver) {
  return std::chrono::duration_cast<Clock::duration>(Seconds(driver.state_period_s));
}

Message reply_to(const Message& request, Type type, std::string payload = {}) {
  return {type, request.address, request.subtype, std::move(payload)};
}

}  // namespace

Access Server::Client::access_to(Address device) const {
  const auto found = std::ranges::find(devices, device, &Grant::device);
  return found == devices.end() ? Access::closed : found->access;
}

Server::Server(Options options)
    : options_(std::move(options)),
      codec_(options_.dialect, options_.commands_in_degrees),
      listener_("127.0.0.1", options_.port),
      base_(options_.driver, options_.imperfections, options_.wall_x_m) {
  const auto offer = [&](std::uint32_t code) {
    listings_.push_back({{code, options_.index}, port()});
  };
  if (!options_.planar_only) offer(interface::position3d);
  offer(interface::planar);
  if (options_.dialect == Dialect::v1_6) offer(interface::position2d_of_1_6);
}

void Server::run() {
  for (Clock::time_point last = Clock::now();;) {
    std::vector<int> descriptors{listener_.descriptor()};
    Seconds wait = tick;
    for (const Client& client : clients_) {
      if (!client.has_hung_up) descriptors.push_back(client.stream.descriptor());
      const double arrival_s =
          std::min(client.inbound.next_arrival_s(), client.outbound.next_arrival_s());
      wait = std::min<Seconds>(
          {wait, client.next_round - Clock::now(), Seconds(arrival_s - support::steady_now_s())});
    }
    support::wait_readable(descriptors, std::chrono::ceil<support::Timeout>(wait));

    const Clock::time_point now = Clock::now();
    base_.advance(options_.speedup * Seconds(now - std::exchange(last, now)).count());
    base_.write_truth(support::steady_now_s());
    accept();
    clients_.remove_if([this](Client& client) { return !serve(client); });
  }
}

void Server::accept() {
  std::optional<support::TcpStream> stream = listener_.accept();
  if (!stream || clients_.size() >= max_clients) return;
  try {
    stream->send(encode_banner(version_of(options_.dialect)));
  } catch (const std::system_error&) {
    return;
  }
  clients_.push_back(
      {.stream = std::move(*stream),
       .deframer = Deframer(options_.dialect),
       .inbound = support::ImperfectLink<Message>(options_.imperfections, ++links_made_),
       .outbound = support::ImperfectLink<std::string>(options_.imperfections, ++links_made_),
       .needs_key = !is_xdr() && !options_.key.empty(),
       .round_period = is_xdr() ? period_of(options_.driver) : default_push_period});
}

bool Server::serve(Client& client) {
  try {
    if (!client.has_hung_up) client.deframer.feed(client.stream.receive());
    while (std::optional<Message> message = client.deframer.next()) {
      if (!client.inbound.send(std::move(*message), support::steady_now_s())) {
        throw ProtocolError("a flood");
      }
    }
    while (const auto message = client.inbound.receive(support::steady_now_s())) {
      take(client, *message);
    }
    send_round(client);
    while (const auto bytes = client.outbound.receive(support::steady_now_s())) {
      // Drops a client that has stopped reading, rather than wait for it.
      if (!client.has_hung_up) client.stream.send(*bytes, 0ms);
    }
  } catch (const std::system_error&) {
    client.has_hung_up = true;  // but what it sent before is still on its way
  } catch (const ProtocolError&) {
    client.has_hung_up = true;
    client.inbound.clear();
  }
  if (!client.has_hung_up || client.inbound.next_arrival_s() < unlimited) return true;
  release(client);
  return false;
}

void Server::take(Client& client, const Message& message) {
  if (client.needs_key) {
    take_key(client, message);
  } else if (message.type == Type::command) {
    take_command(client, message);
  } else if (message.type == Type::request) {
    take_request(client, message);
  }
}

/// The one stop that a real server makes by itself: 1.x, for the last user of `position`.
void Server::release(const Client& client) {
  const auto drives = [this](const Client& user) {
    return user.access_to({interface::planar, options_.index}) == Access::open;
  };
  if (!is_xdr() && drives(client) && std::ranges::count_if(clients_, drives) == 1) base_.obey({});
  const auto uses_base = [](const Client& user) { return !user.devices.empty(); };
  if (uses_base(client) && std::ranges::count_if(clients_, uses_base) == 1) note_close();
}

/// The last user has let go of the base.
void Server::note_close() {
  if (!is_xdr() || !options_.driver.powers_on_at_close) return;
  base_.switch_power(true);
  is_shutting_down_ = true;
}

void Server::take_command(const Client& client, const Message& message) {
  // 3.x has no write permission.
  if (is_xdr() ? !offers(message.address) : client.access_to(message.address) != Access::open) {
    return;
  }
  const std::size_t size = codec_.encode_command(message.address, {}).payload.size();
  if (options_.dialect == Dialect::v1_5 && message.payload.size() > size) {
    throw std::runtime_error("a command of " + std::to_string(message.payload.size()) +
                             " bytes instead of " + std::to_string(size) + " aborts Player 1.5");
  }
  try {
    Command command = codec_.decode_command(message);
    if (options_.position_control && !codec_.has_pose_commands(message.address)) {
      command.goes_to_pose = command.speed == Axes{};
    }
    base_.obey(command);
    if (std::exchange(is_shutting_down_, false)) base_.switch_power(false);
  } catch (const ProtocolError&) {
    return;  // commands are never answered, not even bad ones
  }
}

void Server::take_key(Client& client, const Message& message) {
  if (message != codec_.authenticate_request(options_.key)) {
    if (options_.dialect == Dialect::v1_6) return;  // silence, where 1.5 hangs up
    throw ProtocolError("wrong key");
  }
  client.needs_key = false;
  send(client, reply_to(message, Type::ack));
}

void Server::take_request(Client& client, const Message& request) {
  std::optional<Message> reply;
  try {
    reply = request.address == server_address ? answer_for_server(client, request)
                                              : answer_for_base(client, request);
  } catch (const ProtocolError&) {
    return;  // what does not decode is met with silence
  }
  if (reply) send(client, *reply);
}

std::optional<Message> Server::answer_for_server(Client& client, const Message& request) {
  Message ack = reply_to(request, Type::ack);
  Message nack = reply_to(request, Type::nack);
  const std::optional<Query> query = codec_.query_of(request);
  if (!query) return is_xdr() && !request.payload.empty() ? std::nullopt : std::optional(nack);
  Reader body = codec_.body_of(request);
  switch (*query) {
    case Query::device_list:
      return reply_to(request, Type::ack, codec_.encode_device_list(listings_));
    case Query::driver_name: {
      const Address device = body.address();
      if (!offers(device)) return nack;
      return reply_to(request, Type::ack, codec_.encode_driver_name(device, options_.driver.name));
    }
    case Query::access: return change_access(client, request);
    case Query::data_round:
      client.wants_round = client.pulls;
      return client.pulls || is_xdr() ? ack : nack;
    case Query::data_mode: {
      const std::uint32_t mode = body.u8();
      const std::uint32_t last_mode = options_.dialect == Dialect::v1_5 ? 3 : 4;
      if (!is_xdr() && (mode > last_mode || !body.rest().empty())) return nack;
      client.pulls = is_xdr() ? mode == 2 : mode % 2 == 1;
      return ack;
    }
    case Query::push_rate:
      client.round_period = std::max(Clock::duration(1s) / std::clamp(body.u16(), 1U, 100U),
                                     period_of(options_.driver));
      client.next_round = {};
      return ack;
    case Query::replace_rule: return ack;  // only the newest state is ever kept
    default: return nack;
  }
}

std::optional<Message> Server::answer_for_base(const Client& client, const Message& request) {
  if (is_xdr() && !offers(request.address)) return std::nullopt;
  if (!is_xdr() && client.access_to(request.address) == Access::closed) {
    return reply_to(request, Type::error);
  }
  const std::optional<Query> query = codec_.query_of(request);
  if (query == Query::motor_power) {
    base_.switch_power(codec_.body_of(request).u8() != 0);
    const bool is_planar_segway = options_.driver.is_segway && options_.dialect == Dialect::v1_6 &&
                                  request.address.interface == interface::planar;
    if (!options_.driver.answers_power || is_planar_segway) return std::nullopt;
  } else if (query == Query::reset_odometry) {
    base_.reset_odometry();
    if (!options_.driver.answers_reset) return std::nullopt;
  } else {
    return reply_to(request, Type::nack);
  }
  return reply_to(request, Type::ack);
}

Message Server::change_access(Client& client, const Message& request) {
  Grant grant = codec_.decode_access_request(request);
  if (!offers(grant.device)) {
    return reply_to(request, is_xdr() ? Type::nack : Type::ack,
                    codec_.encode_grant({grant.device, Access::error}));
  }
  grant.driver = options_.driver.name;
  if (grant.access == Access::closed && client.access_to(grant.device) == Access::closed) {
    grant.access = Access::error;
  }
  if (grant.access != Access::error) {
    std::erase_if(client.devices, [&](const Grant& old) { return old.device == grant.device; });
    if (grant.access != Access::closed) client.devices.push_back(grant);
    const auto is_idle = [](const Client& user) { return user.devices.empty(); };
    if (std::ranges::all_of(clients_, is_idle)) note_close();
  }
  return reply_to(request, Type::ack, codec_.encode_grant(grant));
}

void Server::send_round(Client& client) {
  const Clock::time_point now = Clock::now();
  const bool is_due = now >= client.next_round;
  if (is_due) client.next_round = now + client.round_period;
  if (client.needs_key || !(client.pulls ? client.wants_round : is_due)) return;
  if (is_xdr() && client.devices.empty()) return;  // whereas 1.x sends SYNCH with nothing open
  client.wants_round = false;
  for (const Grant& grant : client.devices) {
    send(client, codec_.encode_state(grant.device, state_on(grant.device)));
  }
  if (!is_xdr() || client.pulls) send(client, {Type::synch, server_address, is_xdr() ? 1U : 0U});
}

State Server::state_on(Address device) {
  State state = base_.state();
  if (options_.driver.is_segway && device.interface == interface::position3d) {
    state.pose[axis::pitch] = segway_pitch_rad;
    if (is_xdr()) state.pose[axis::yaw] = segway_pitch_rad;
    if (options_.dialect != Dialect::v1_5) state.speed[axis::yaw] /= pi;
  }
  return state;
}

void Server::send(Client& client, const Message& message) const {
  const Seconds time = std::chrono::system_clock::now().time_since_epoch();
  std::string bytes = frame(options_.dialect, message, time.count());
  if (message.type == Type::data) {
    client.outbound.send_or_lose(std::move(bytes), support::steady_now_s());
  } else {
    client.outbound.send(std::move(bytes), support::steady_now_s());
  }
}

bool Server::offers(Address device) const {
  return std::ranges::find(listings_, device, &Listing::device) != listings_.end();
}

}  // namespace tactus::player::sim
