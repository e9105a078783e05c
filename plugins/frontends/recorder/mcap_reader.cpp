#include "mcap_reader.hpp"

#include <fcntl.h>
#include <zstd.h>

#include <algorithm>
#include <concepts>
#include <utility>

#include "mcap_records.hpp"

namespace tactus::recorder::mcap {
namespace {

constexpr std::uint64_t window_bytes = 1 << 20;
constexpr std::size_t chunk_head_size = prefix_size + 44;  // all before the compressed bytes

/// What is wrong with one record. Where it lies decides whether the file is torn or damaged.
struct Flaw : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Takes the fields of records off the front of some bytes.
struct Fields {
  std::string_view rest;

  std::string_view bytes(std::uint64_t count) {
    if (count > rest.size()) throw Flaw("a record is cut short");
    return std::exchange(rest, rest.substr(count)).substr(0, count);
  }

  template <std::unsigned_integral Number>
  Number take() {
    std::uint64_t value = 0;
    for (int shift = 0; const char byte : bytes(sizeof(Number))) {
      value |= std::uint64_t{static_cast<std::uint8_t>(byte)} << std::exchange(shift, shift + 8);
    }
    return static_cast<Number>(value);
  }

  Opcode opcode() { return static_cast<Opcode>(take<std::uint8_t>()); }
  std::string_view string() { return bytes(take<std::uint32_t>()); }
};

bool begins_with(std::string_view bytes, Opcode opcode) {
  return bytes.starts_with(static_cast<char>(opcode));
}

void require_within_limit(const char* what, std::uint64_t size) {
  if (size <= max_block_bytes) return;
  throw Flaw(std::string(what) + " claims " + std::to_string(size) + " bytes, and the limit is " +
             std::to_string(max_block_bytes));
}

struct ChunkHead {
  std::uint64_t uncompressed_size = 0;
  std::uint64_t compressed_size = 0;
};

std::optional<ChunkHead> chunk_head_in(std::string_view bytes) {
  if (bytes.size() < chunk_head_size || !begins_with(bytes, Opcode::chunk)) return std::nullopt;
  Fields fields{bytes.substr(1)};
  ChunkHead head;
  const auto length = fields.take<std::uint64_t>();
  fields.bytes(16);  // its times
  head.uncompressed_size = fields.take<std::uint64_t>();
  fields.bytes(4);  // its checksum
  if (fields.take<std::uint32_t>() != compression.size()) return std::nullopt;
  if (fields.bytes(compression.size()) != compression) return std::nullopt;
  head.compressed_size = fields.take<std::uint64_t>();
  if (length != chunk_head_size - prefix_size + head.compressed_size) return std::nullopt;
  return head;
}

std::vector<Message> messages_in(std::string_view records, std::size_t channel_count) {
  std::vector<Message> messages;
  for (Fields all{records}; !all.rest.empty();) {
    if (all.opcode() != Opcode::message) throw Flaw("a chunk holds more than messages");
    Fields fields{all.bytes(all.take<std::uint64_t>())};
    Message& message = messages.emplace_back();
    message.channel = fields.take<ChannelId>();
    message.sequence = fields.take<std::uint32_t>();
    message.unix_time_ns = fields.take<std::uint64_t>();
    fields.bytes(8);  // the publish time, which is the same
    message.json = fields.rest;
    if (message.channel >= channel_count) throw Flaw("a message has no topic");
  }
  return messages;
}

void add_to_preamble(Preamble& preamble, Opcode opcode, Fields fields) {
  if (opcode == Opcode::metadata) {
    Metadata& metadata = preamble.metadata.emplace_back();
    metadata.name = fields.string();
    for (Fields entries{fields.string()}; !entries.rest.empty();) {
      const std::string key(entries.string());
      metadata.entries[key] = entries.string();
    }
  } else if (opcode == Opcode::schema) {
    Schema& schema = preamble.schemas.emplace_back();
    if (fields.take<std::uint16_t>() != preamble.schemas.size()) throw Flaw("a schema is missing");
    schema.name = fields.string();
    fields.string();  // its encoding
    schema.json_schema = fields.string();
  } else {
    if (fields.take<ChannelId>() != preamble.channels.size()) throw Flaw("a topic is missing");
    Channel& channel = preamble.channels.emplace_back();
    channel.schema = std::size_t{fields.take<std::uint16_t>()} - 1;
    channel.topic = fields.string();
    if (channel.schema >= preamble.schemas.size()) throw Flaw("a topic has no schema");
  }
}

}  // namespace

Reader::Reader(const std::filesystem::path& path) : file_(path, O_RDONLY), size_(file_.size()) {
  try {
    read_preamble();
  } catch (const Flaw& flaw) {
    refuse_as_damaged(flaw.what());
  }
}

bool Reader::next() {
  try {
    read_chunk();
    return true;
  } catch (const Flaw& flaw) {
    judge_ending(flaw.what());
    return false;
  }
}

std::string Reader::read(std::uint64_t offset, std::uint64_t count) const {
  return offset < size_ ? file_.read_at(offset, std::min(count, size_ - offset)) : std::string();
}

void Reader::read_preamble() {
  if (read(0, magic.size()) != magic) {
    throw ForeignFile(file_.path().string() + " is not an MCAP file");
  }
  offset_ = magic.size();
  data_crc_ = crc_of(magic);
  const auto take_record = [this] {
    const std::string prefix = read(offset_, prefix_size);
    const auto length = Fields{std::string_view(prefix).substr(1)}.take<std::uint64_t>();
    require_within_limit("a record", length);
    require_within_limit("the list of topics", offset_ + length);
    std::string content = read(offset_ + prefix_size, length);
    if (content.size() < length) throw Flaw("a record is cut short");
    data_crc_ = crc_of(content, crc_of(prefix, data_crc_));
    offset_ += prefix_size + length;
    return content;
  };

  if (!begins_with(read(offset_, 1), Opcode::header)) throw Flaw("it has no header");
  const std::string header = take_record();
  Fields fields{header};
  fields.string();  // its profile
  preamble_.library = fields.string();
  if (!preamble_.library.starts_with("tactus ")) {
    throw ForeignFile(file_.path().string() + " is an MCAP file that Tactus did not write");
  }
  for (const Opcode opcode : {Opcode::metadata, Opcode::schema, Opcode::channel}) {
    while (begins_with(read(offset_, 1), opcode))
      add_to_preamble(preamble_, opcode, {take_record()});
  }
  if (preamble_.channels.empty()) throw Flaw("it has no topics");
}

void Reader::read_chunk() {
  const auto head = chunk_head_in(read(offset_, chunk_head_size));
  if (!head) throw Flaw("no chunk begins there");
  require_within_limit("a chunk", std::max(head->compressed_size, head->uncompressed_size));
  std::string packed = read(offset_ + chunk_head_size, head->compressed_size);
  std::string records(head->uncompressed_size, '\0');
  if (ZSTD_decompress(records.data(), records.size(), packed.data(), packed.size()) !=
      records.size()) {
    throw Flaw("a chunk cannot be decompressed");
  }
  messages_ = messages_in(records, preamble_.channels.size());
  // Writing it again checks its checksum, its times and its indexes all at once.
  const std::string& bytes = chunk_.emplace(messages_, std::move(packed)).bytes;
  if (read(offset_, bytes.size()) != bytes) throw Flaw("a chunk fails its checksum or its index");
  data_crc_ = crc_of(bytes, data_crc_);
  offset_ += bytes.size();
}

void Reader::judge_ending(const std::string& flaw) {
  const std::string rest = read(offset_, ending_size + 1);
  const std::uint64_t summary = summary_start();
  const bool ends_here = summary != 0 ? summary == offset_ + data_end_size
                                      : rest.size() == ending_size && rest.ends_with(magic);
  if (ends_here && rest.size() >= data_end_size && begins_with(rest, Opcode::data_end)) {
    if (Fields{std::string_view(rest).substr(prefix_size)}.take<std::uint32_t>() != data_crc_) {
      refuse_as_damaged("the checksum of all that comes before is wrong");
    }
    return;
  }
  if (summary != 0 || another_chunk_follows()) refuse_as_damaged(flaw);
  is_torn_ = true;
}

bool Reader::another_chunk_follows() const {
  for (std::uint64_t start = offset_ + 1; start < size_; start += window_bytes) {
    const std::string window = read(start, window_bytes + chunk_head_size);
    for (std::string_view rest = window; !rest.empty(); rest.remove_prefix(1)) {
      if (chunk_head_in(rest)) return true;
    }
  }
  return false;
}

std::uint64_t Reader::summary_start() const {
  constexpr std::size_t unchecked_size = 4 + magic.size();  // the checksum, and what follows it
  if (size_ < ending_size) return 0;
  const std::string footer = read(size_ - footer_size - magic.size(), footer_size + magic.size());
  if (footer.size() < footer_size + magic.size() || !footer.ends_with(magic)) return 0;
  Fields fields{std::string_view(footer).substr(prefix_size)};
  const auto start = fields.take<std::uint64_t>();
  fields.bytes(8);  // where the summary's own offsets are
  const std::uint64_t end = size_ - unchecked_size;
  if (start == 0 || start >= end) return 0;
  std::uint32_t crc = 0;
  for (std::uint64_t at = start; at < end; at += window_bytes) {
    crc = crc_of(read(at, std::min(window_bytes, end - at)), crc);
  }
  return crc == fields.take<std::uint32_t>() ? start : 0;
}

void Reader::refuse_as_damaged(const std::string& flaw) const {
  throw DamagedFile(file_.path().string() + " is damaged at byte " + std::to_string(offset_) +
                    ": " + flaw);
}

}  // namespace tactus::recorder::mcap
