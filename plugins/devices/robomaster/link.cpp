#include "link.hpp"

#include <arpa/inet.h>
#include <netdb.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <stdexcept>
#include <system_error>
#include <utility>

namespace tactus::robomaster {
namespace {

using namespace std::chrono_literals;

constexpr auto connect_timeout = 700ms;
constexpr auto last_words_timeout = 600ms;

support::TcpStream connect_for_commands(const Endpoint& endpoint) try {
  return {endpoint.host, endpoint.command_port, connect_timeout};
} catch (const std::system_error& error) {
  if (error.code() != std::errc::connection_refused) throw;
  throw std::runtime_error(std::string(error.what()) +
                           ". A RoboMaster S1 is the likely cause, since only the EP has the "
                           "plaintext SDK; or the robot is still starting, or the port is wrong");
}

std::string lower_case(std::string text) {
  for (char& letter : text) {
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  }
  return text;
}

}  // namespace

std::string resolve(const std::string& host) {
  const addrinfo wanted{.ai_family = AF_INET};
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), nullptr, &wanted, &found)) {
    throw std::runtime_error("cannot find " + host + ": " + gai_strerror(error));
  }
  std::array<char, INET_ADDRSTRLEN> text{};
  inet_ntop(AF_INET, &reinterpret_cast<const sockaddr_in*>(found->ai_addr)->sin_addr, text.data(),
            text.size());
  freeaddrinfo(found);
  return text.data();
}

std::string discover(const Settings& settings, PushPort& pushes,
                     const std::function<bool()>& wanted) {
  support::UdpSocket socket(settings.listen_address, settings.discovery_port);
  const auto deadline = Clock::now() + 3s;  // a robot announces itself every 2 s
  while (Clock::now() < deadline && wanted()) {
    const auto datagram = socket.receive(50ms);
    // An announcement cannot point the engine at some other machine.
    if (datagram && parse_announcement(datagram->bytes) == datagram->address &&
        !pushes.is_taken(datagram->address)) {
      return datagram->address;
    }
  }
  throw std::runtime_error("no robot has announced itself on UDP port " +
                           std::to_string(settings.discovery_port) +
                           ". An EP does so only in router mode while nobody is connected, and an "
                           "S1 never does; otherwise give its address as host");
}

Link::Link(const Endpoint& endpoint, PushPort::Mailbox& pushes, Listener listener)
    : pushes_(pushes),
      listener_(std::move(listener)),
      commands_(connect_for_commands(endpoint)),
      events_(endpoint.host, endpoint.event_port, connect_timeout) {
  pushes_.collect();  // these belong to an earlier connection
}

void Link::enter_sdk_mode(Clock::duration timeout) {
  // The robot keeps what an earlier client left unfinished. This ends it as a query, where a bare
  // ';' could run it.
  commands_.send(" ?;");
  const std::string reply = ask("command", timeout);
  // The answer to that query has no number, and may run into this one.
  if (!reply.ends_with("ok") && !lower_case(reply).ends_with("already in sdk mode")) {
    throw std::runtime_error("the robot would not enter SDK mode: '" + printable(reply) + "'");
  }
}

std::string Link::ask(const std::string& line, Clock::duration timeout) {
  send(line);
  const auto sent_at = Clock::now();
  for (;;) {
    const auto now = Clock::now();
    listen(now + 10ms);
    if (auto reply = replies_.take(seq_)) {
      in_flight_ = false;
      return *reply;
    }
    if (now - sent_at > timeout) {
      throw std::runtime_error("the robot did not answer '" + line + "' within " +
                               format_number(to_seconds(timeout), 2) + " s");
    }
    listener_.on_wait(now - sent_at);
  }
}

void Link::listen(Clock::time_point until) {
  support::wait_readable({commands_.descriptor(), events_.descriptor(), pushes_.descriptor()},
                         until - Clock::now());
  replies_.feed(commands_.receive());
  if (!in_flight_) replies_.take(seq_);  // a failed query is answered twice; a flood throws
  for (const Push& push : pushes_.collect()) {
    listener_.on_reports(parse_reports(push.bytes), push.arrived_at);
  }
  listener_.on_reports(event_reader_.feed(events_.receive()), Clock::now());
}

void Link::send_last(const std::vector<std::string>& lines) {
  const auto deadline = Clock::now() + last_words_timeout;
  bool answering = !in_flight_;
  std::optional<std::string> first_reply;
  for (const std::string& line : lines) {
    send(line);
    if (!answering && &line != &lines.back()) continue;
    const auto reply = await_reply(deadline);
    // The robot answers in order, so even a late reply shows that it has taken those before.
    if (!first_reply) first_reply = reply;
    answering = reply.has_value();
  }
  if (answering) {
    // Only now, because `quit` overtakes the robot's queue.
    send("quit");
    await_reply(std::min(deadline, Clock::now() + 100ms));
  }
  if (first_reply != "ok") {
    throw std::runtime_error(first_reply ? "it answered '" + printable(*first_reply) + "'"
                                         : "it does not answer");
  }
}

void Link::send(const std::string& line) {
  seq_ = seq_ == last_seq ? first_seq : seq_ + 1;
  const std::string request = frame_request(line, seq_);
  in_flight_ = true;
  commands_.send(request);
}

std::optional<std::string> Link::await_reply(Clock::time_point deadline) {
  while (Clock::now() < deadline) {
    replies_.feed(commands_.receive(deadline - Clock::now()));
    if (auto reply = replies_.take(seq_)) return reply;
  }
  return std::nullopt;
}

}  // namespace tactus::robomaster
