#include "cdr.hpp"

namespace tactus::ros2 {
namespace {

using eprosima::fastcdr::Cdr;

constexpr std::int64_t ns_per_s = 1'000'000'000;

}  // namespace

Encoder::Encoder() : cdr_(buffer_, Cdr::LITTLE_ENDIANNESS, Cdr::DDS_CDR) {
  cdr_.serialize_encapsulation();
}

Encoder& Encoder::operator<<(std::string_view text) {
  *this << static_cast<std::uint32_t>(text.size() + 1);
  if (!text.empty()) cdr_.serializeArray(text.data(), text.size());
  return *this << '\0';
}

Encoder& Encoder::operator<<(const Id& id) {
  cdr_.serializeArray(id.data(), id.size());
  return *this;
}

Encoder& Encoder::time(std::int64_t time_ns) {
  const std::int64_t part_ns = ((time_ns % ns_per_s) + ns_per_s) % ns_per_s;
  return *this << static_cast<std::int32_t>((time_ns - part_ns) / ns_per_s)
               << static_cast<std::uint32_t>(part_ns);
}

// Fast CDR wants a pointer through which it could write, but reading never does.
Decoder::Decoder(std::string_view bytes)
    : buffer_(const_cast<char*>(bytes.data()), bytes.size()),
      cdr_(buffer_, Cdr::DEFAULT_ENDIAN, Cdr::DDS_CDR) {
  if (bytes.size() < 4 || bytes[0] != 0 || (bytes[1] != 0 && bytes[1] != 1))
    throw Malformed("it is not plain CDR");
  cdr_.read_encapsulation();
}

std::int64_t Decoder::time_ns() {
  const std::int64_t whole_s = number<std::int32_t>();
  return whole_s * ns_per_s + number<std::uint32_t>();
}

Id Decoder::id() {
  Id id{};
  for (std::uint8_t& byte : id) byte = number<std::uint8_t>();
  return id;
}

std::string Decoder::name() {
  std::string text(length("bytes in a name", max_name_bytes), '\0');
  for (char& letter : text) letter = number<char>();
  if (!text.empty() && text.back() == '\0') text.pop_back();
  return text;
}

std::size_t Decoder::length(std::string_view what, std::size_t most) {
  const std::size_t count = number<std::uint32_t>();
  if (count > most) {
    throw Malformed("it has " + std::to_string(count) + " " + std::string(what) +
                    ", and the limit is " + std::to_string(most));
  }
  return count;
}

}  // namespace tactus::ros2
