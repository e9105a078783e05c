#include "core/programs/client/websocket.hpp"

#include <unistd.h>

#include <utility>

#include "core/programs/client/http.hpp"

namespace tactus::client {
namespace {

constexpr unsigned last_frame_bit = 0x80;
constexpr unsigned masked_bit = 0x80;
// In place of a length, these say that it follows in two bytes, or in eight.
constexpr std::size_t length_in_2_bytes = 126;
constexpr std::size_t length_in_8_bytes = 127;

std::size_t extra_length_bytes(std::size_t code) {
  if (code == length_in_8_bytes) return 8;
  return code == length_in_2_bytes ? 2 : 0;
}

std::size_t length_code(std::size_t size) {
  if (size > 0xFFFF) return length_in_8_bytes;
  return std::min(size, length_in_2_bytes);
}

std::string random_bytes(std::size_t size) {
  std::string bytes(size, '\0');
  if (getentropy(bytes.data(), size) != 0)
    throw std::system_error(errno, std::generic_category(), "getentropy");
  return bytes;
}

/// Letters that are the Base64 of sixteen bytes.
std::string handshake_key() {
  std::string key = random_bytes(21);
  for (char& letter : key)
    letter = static_cast<char>('a' + static_cast<unsigned char>(letter) % 26);
  return key + "A==";
}

}  // namespace

WebSocket::WebSocket(const Endpoint& endpoint, const std::string& path)
    : connection_(endpoint, Clock::now() + endpoint.patience) {
  const Answer answer = exchange(connection_, "GET " + path + " HTTP/1.1",
                                 "Connection: Upgrade\r\nUpgrade: websocket\r\n"
                                 "Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: " +
                                     handshake_key() + "\r\n",
                                 "", Clock::now() + endpoint.patience);
  if (answer.status != 101) throw_refusal(endpoint, answer);
}

void WebSocket::send(std::string_view text) { send_frame(Opcode::text, text); }

std::string WebSocket::receive(Clock::time_point deadline) {
  while (true) {
    const Frame frame = receive_frame(deadline);
    switch (frame.opcode) {
      case Opcode::continuation:
      case Opcode::text:
        fragments_ += frame.payload;
        if (frame.is_last) return std::exchange(fragments_, {});
        break;
      case Opcode::ping: send_frame(Opcode::pong, frame.payload); break;
      case Opcode::pong: break;
      case Opcode::close: throw std::runtime_error("the engine closed the connection");
      default: throw connection_.endpoint().not_an_engine();
    }
  }
}

void WebSocket::send_frame(Opcode opcode, std::string_view payload) {
  const std::size_t code = length_code(payload.size());
  std::string frame{static_cast<char>(last_frame_bit | static_cast<unsigned>(opcode)),
                    static_cast<char>(masked_bit | code)};
  for (std::size_t i = extra_length_bytes(code); i > 0; --i)
    frame += static_cast<char>(std::uint64_t{payload.size()} >> (8 * (i - 1)));
  const std::string mask = random_bytes(4);
  frame += mask;
  for (std::size_t i = 0; i < payload.size(); ++i)
    frame += static_cast<char>(payload[i] ^ mask[i % mask.size()]);
  connection_.send(frame, Clock::now() + connection_.endpoint().patience);
}

WebSocket::Frame WebSocket::receive_frame(Clock::time_point deadline) {
  const auto byte = [&](std::size_t at) -> unsigned {
    return static_cast<unsigned char>(connection_.peek(at + 1, deadline)[at]);
  };
  const unsigned first = byte(0);
  const unsigned code = byte(1);
  const std::size_t head_size = 2 + extra_length_bytes(code);
  std::uint64_t size = head_size == 2 ? code : 0;
  for (std::size_t at = 2; at < head_size; ++at) size = size << 8 | byte(at);
  if ((code & masked_bit) != 0 || size > longest_answer_bytes - fragments_.size())
    throw connection_.endpoint().not_an_engine();
  return {static_cast<Opcode>(first & ~last_frame_bit), (first & last_frame_bit) != 0,
          connection_.take(head_size + size, deadline).substr(head_size)};
}

}  // namespace tactus::client
