#include "datagram.hpp"

#include <fastcdr/Cdr.h>

#include <algorithm>

namespace tactus::ros2 {
namespace {

// From the RTPS specification.
constexpr std::size_t message_header_bytes = 20;
constexpr std::size_t sender_offset = 8;
constexpr std::size_t submessage_header_bytes = 4;
constexpr std::uint8_t pad_id = 0x01;
constexpr std::uint8_t gap_id = 0x08;
constexpr std::uint8_t timestamp_id = 0x09;
constexpr std::uint8_t fragment_id = 0x16;
constexpr std::uint8_t little_endian_flag = 0x01;

// In a fragment's submessage, after whose header come four bytes of flags.
constexpr std::size_t reader_offset = 8;
constexpr std::size_t writer_offset = 12;
constexpr std::size_t number_offset = 16;
constexpr std::size_t sample_size_offset = 32;
constexpr std::size_t fragment_header_bytes = 36;

/// Fast CDR on a submessage, in its byte order.
struct Fields {
  Fields(std::span<const std::uint8_t> submessage, std::size_t offset)
      : buffer(reinterpret_cast<char*>(const_cast<std::uint8_t*>(submessage.data())) + offset,
               submessage.size() - offset),
        cdr(buffer, (submessage[1] & little_endian_flag) != 0
                        ? eprosima::fastcdr::Cdr::LITTLE_ENDIANNESS
                        : eprosima::fastcdr::Cdr::BIG_ENDIANNESS) {}

  template <typename Number>
  Number next() {
    Number number{};
    cdr >> number;
    return number;
  }

  eprosima::fastcdr::FastBuffer buffer;
  eprosima::fastcdr::Cdr cdr;
};

void make_gap(std::span<std::uint8_t> submessage) {
  Fields number(submessage, number_offset);
  const auto high = number.next<std::uint32_t>();
  const auto low = number.next<std::uint32_t>();
  submessage[0] = gap_id;
  submessage[1] &= little_endian_flag;
  std::copy_n(submessage.begin() + reader_offset, 8, submessage.begin() + submessage_header_bytes);
  // From this number up to the next, and no others.
  Fields(submessage, writer_offset).cdr << high << low << (low + 1 == 0 ? high + 1 : high)
                                        << low + 1 << std::uint32_t{0};
}

}  // namespace

std::optional<Participant> sender_of(std::span<const std::uint8_t> datagram) {
  if (datagram.size() < message_header_bytes) return std::nullopt;
  Participant sender{};
  std::copy_n(datagram.begin() + sender_offset, sender.size(), sender.begin());
  return sender;
}

Screened without_huge_samples(std::span<const std::uint8_t> datagram, std::uint32_t max_bytes) {
  Screened screened;
  for (std::size_t at = message_header_bytes; at + fragment_header_bytes <= datagram.size();) {
    const auto rest = datagram.subspan(at);
    const auto sample_bytes =
        rest[0] == fragment_id ? Fields(rest, sample_size_offset).next<std::uint32_t>() : 0;
    if (sample_bytes > max_bytes) {
      if (screened.datagram.empty()) screened.datagram.assign(datagram.begin(), datagram.end());
      datagram = screened.datagram;  // read on in what Fast DDS will read
      screened.refused_bytes = sample_bytes;
      std::copy_n(rest.begin() + writer_offset, screened.sample.size(), screened.sample.begin());
      make_gap(std::span(screened.datagram).subspan(at));
    }
    const auto length = Fields(rest, 2).next<std::uint16_t>();
    if (length == 0 && rest[0] != pad_id && rest[0] != timestamp_id) break;  // it takes the rest
    at += submessage_header_bytes + ((length + 3U) & ~3U);
  }
  return screened;
}

}  // namespace tactus::ros2
