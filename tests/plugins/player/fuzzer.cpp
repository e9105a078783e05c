// The input is a banner and then messages of either side, which meet every decoder that fits.
#include <algorithm>
#include <cstdlib>
#include <vector>

#include "odometer.hpp"
#include "protocol.hpp"

namespace {

using namespace tactus::player;

void require(bool condition) {
  if (!condition) std::abort();
}

template <typename Step>
void unless_refused(Step step) {
  try {
    step();
  } catch (const ProtocolError&) {
    return;
  }
}

std::vector<Message> split(std::string_view stream, std::size_t piece_size, Deframer& deframer) {
  std::vector<Message> messages;
  unless_refused([&] {
    for (std::size_t start = 0; start < stream.size(); start += piece_size) {
      deframer.feed(stream.substr(start, piece_size));
      while (auto message = deframer.next()) messages.push_back(std::move(*message));
    }
  });
  return messages;
}

void require_printable(std::string_view name) {
  require(name.size() <= name_size);
  require(std::ranges::all_of(name, [](char letter) { return letter >= ' ' && letter <= '~'; }));
}

void decode(const Codec& codec, const Message& message, Odometer& odometer) {
  const Address device = message.address;
  if (message.is_reply()) {
    unless_refused([&] { require_printable(codec.decode_grant(message).driver); });
    unless_refused([&] { require_printable(codec.decode_driver_name(message)); });
    unless_refused(
        [&] { require(codec.decode_device_list(message).size() <= message.payload.size()); });
  } else if (codec.is_state(message)) {
    const State state = codec.decode_state(message);
    const State again = codec.decode_state(codec.encode_state(device, state));
    require(again.pose == state.pose && again.speed == state.speed);
    odometer.observe(state, {});
    require(std::isfinite(linear_norm(odometer.travel()) + angular_norm(odometer.travel())));
  } else if (message.type == Message::Type::command) {
    const Command command = codec.decode_command(message);
    require(codec.encode_command(device, command).payload.size() == message.payload.size());
  } else if (codec.query_of(message) == Query::access) {
    require_printable(codec.decode_access_request(message).driver);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view stream(reinterpret_cast<const char*>(data), size);
  Deframer whole;
  Deframer in_pieces;
  const std::vector<Message> messages = split(stream, size, whole);
  require(messages == split(stream, 1 + size % 97, in_pieces));

  Odometer odometer({1, 1, 1, 1, 1, 1});
  for (const Message& message : messages) {
    unless_refused([&] { decode(Codec(whole.banner()->dialect), message, odometer); });
  }
  return 0;
}
