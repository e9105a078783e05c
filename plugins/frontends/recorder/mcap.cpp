#include "mcap.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>
#include <zstd.h>

#include <algorithm>
#include <array>
#include <concepts>
#include <numeric>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "mcap_records.hpp"

namespace tactus::recorder::mcap {
namespace {

constexpr int compression_level = 1;
constexpr std::size_t summary_offset_size = prefix_size + 17;
constexpr std::size_t summary_groups = 5;

/// Bytes with no length before them.
struct Raw {
  std::string_view bytes;
};

void put(std::string& out, Raw raw) { out += raw.bytes; }

void put(std::string& out, std::unsigned_integral auto number) {
  for (std::size_t i = 0; i < sizeof number; ++i) out += static_cast<char>(number >> (8 * i));
}

void put(std::string& out, Opcode opcode) { put(out, static_cast<std::uint8_t>(opcode)); }

/// Strings, arrays and maps all begin with their length in bytes.
void put(std::string& out, std::string_view bytes) {
  put(out, static_cast<std::uint32_t>(bytes.size()));
  out += bytes;
}

std::string encode(const auto&... fields) {
  std::string bytes;
  (put(bytes, fields), ...);
  return bytes;
}

std::string record(Opcode opcode, const auto&... fields) {
  const std::string content = encode(fields...);
  return encode(opcode, std::uint64_t{content.size()}, Raw{content});
}

std::string compress(std::string_view bytes) {
  std::string packed(ZSTD_compressBound(bytes.size()), '\0');
  const std::size_t size =
      ZSTD_compress(packed.data(), packed.size(), bytes.data(), bytes.size(), compression_level);
  if (ZSTD_isError(size) != 0) throw std::runtime_error(ZSTD_getErrorName(size));
  packed.resize(size);
  return packed;
}

std::string chunk_index(const Chunk& chunk, std::uint64_t offset) {
  std::string offsets;
  for (const auto& [channel, index] : chunk.indexes) {
    offsets += encode(channel, offset + index.offset);
  }
  return record(Opcode::chunk_index, chunk.start_ns, chunk.end_ns, offset, chunk.record_size,
                offsets, std::uint64_t{chunk.bytes.size() - chunk.record_size}, compression,
                chunk.compressed_size, chunk.uncompressed_size);
}

/// All that follows the data. Both offsets are zero when there is no summary.
std::string ending(std::uint32_t data_crc, std::string_view summary = {},
                   std::uint64_t summary_start = 0, std::uint64_t summary_offsets_start = 0) {
  const std::string checked =
      encode(Raw{summary}, Opcode::footer, std::uint64_t{footer_size - prefix_size}, summary_start,
             summary_offsets_start);
  return record(Opcode::data_end, data_crc) + encode(Raw{checked}, crc_of(checked), Raw{magic});
}

}  // namespace

Chunk::Chunk(const std::vector<Message>& messages, std::string packed) {
  std::string records;
  std::map<ChannelId, std::string> entries;
  for (const Message& message : messages) {
    entries[message.channel] += encode(message.unix_time_ns, std::uint64_t{records.size()});
    records += record(Opcode::message, message.channel, message.sequence, message.unix_time_ns,
                      message.unix_time_ns, Raw{message.json});
    ++indexes[message.channel].message_count;
    start_ns = std::min(start_ns, message.unix_time_ns);
    end_ns = std::max(end_ns, message.unix_time_ns);
  }
  if (packed.empty()) packed = compress(records);
  uncompressed_size = records.size();
  compressed_size = packed.size();
  bytes = record(Opcode::chunk, start_ns, end_ns, uncompressed_size, crc_of(records), compression,
                 compressed_size, Raw{packed});
  record_size = bytes.size();
  for (auto& [channel, index] : indexes) {
    index.offset = bytes.size();
    bytes += record(Opcode::message_index, channel, entries[channel]);
  }
}

File::File(std::filesystem::path path, const Preamble& preamble)
    : file_(std::move(path), O_WRONLY | O_CREAT | O_EXCL) {
  flock(file_.descriptor(), LOCK_EX);  // where there are no locks, a repair cannot get one either
  try {
    append_data(index_preamble(preamble));
  } catch (...) {
    unlink(file_.path().c_str());
    throw;
  }
}

File::File(OpenFile existing, const Preamble& preamble) : file_(std::move(existing)) {
  const std::string bytes = index_preamble(preamble);
  if (file_.read_at(0, bytes.size()) != bytes) {
    throw std::runtime_error(path().string() + " is damaged before its first message");
  }
  count_data(bytes);
}

std::uint64_t File::final_size_with(const Chunk& chunk) const {
  const std::size_t summary_size = schemas_.size() + channels_.size() + metadata_indexes_.size() +
                                   chunk_indexes_.size() + chunk_index(chunk, 0).size() +
                                   statistics().size() + summary_groups * summary_offset_size;
  return data_size_ + chunk.bytes.size() + summary_size + ending_size;
}

void File::append(const Chunk& chunk) {
  const std::uint64_t offset = data_size_;
  append_data(chunk.bytes);
  index_chunk(chunk, offset);
}

void File::adopt(const Chunk& chunk) {
  index_chunk(chunk, data_size_);
  count_data(chunk.bytes);
}

void File::drop_tail() {
  file_.truncate(data_size_);
  file_.write_at(data_size_, ending(data_crc_));
}

void File::index_chunk(const Chunk& chunk, std::uint64_t offset) {
  chunk_indexes_ += chunk_index(chunk, offset);
  ++chunk_count_;
  for (const auto& [channel, index] : chunk.indexes) {
    message_counts_.at(channel) += index.message_count;
  }
  start_ns_ = std::min(start_ns_, chunk.start_ns);
  end_ns_ = std::max(end_ns_, chunk.end_ns);
}

void File::finish() {
  const std::array<std::pair<Opcode, std::string>, summary_groups> groups{
      {{Opcode::schema, schemas_},
       {Opcode::channel, channels_},
       {Opcode::statistics, statistics()},
       {Opcode::metadata_index, metadata_indexes_},
       {Opcode::chunk_index, chunk_indexes_}}};
  const std::uint64_t start = data_size_ + data_end_size;
  std::string summary;
  std::string offsets;
  for (const auto& [opcode, records] : groups) {
    if (records.empty()) continue;
    offsets += record(Opcode::summary_offset, opcode, std::uint64_t{start + summary.size()},
                      std::uint64_t{records.size()});
    summary += records;
  }
  replace_ending(ending(data_crc_, summary + offsets, start, start + summary.size()));
  file_.sync();
}

std::string File::index_preamble(const Preamble& preamble) {
  if (preamble.channels.size() > UINT16_MAX) {
    throw std::length_error("a recording holds 65535 topics at most");
  }
  // Schemas are numbered from 1, since 0 means that a channel has none.
  for (const Schema& schema : preamble.schemas) {
    schemas_ +=
        record(Opcode::schema, ++schema_count_, schema.name, "jsonschema", schema.json_schema);
  }
  for (const Channel& channel : preamble.channels) {
    channels_ += record(Opcode::channel, static_cast<ChannelId>(message_counts_.size()),
                        static_cast<std::uint16_t>(channel.schema + 1), channel.topic, "json", "");
    message_counts_.push_back(0);
  }
  std::string bytes = std::string(magic) + record(Opcode::header, "", preamble.library);
  for (const Metadata& metadata : preamble.metadata) {
    std::string entries;
    for (const auto& [key, value] : metadata.entries) entries += encode(key, value);
    const std::string whole = record(Opcode::metadata, metadata.name, entries);
    metadata_indexes_ += record(Opcode::metadata_index, std::uint64_t{bytes.size()},
                                std::uint64_t{whole.size()}, metadata.name);
    ++metadata_count_;
    bytes += whole;
  }
  return bytes + schemas_ + channels_;
}

void File::append_data(const std::string& records) {
  replace_ending(records + ending(crc_of(records, data_crc_)));
  count_data(records);
}

void File::count_data(std::string_view records) {
  data_crc_ = crc_of(records, data_crc_);
  data_size_ += records.size();
}

// The old ending is overwritten last, so it is still there if the rest does not fit.
void File::replace_ending(std::string_view bytes) {
  const std::uint64_t old_size = data_size_ + ending_size;
  try {
    file_.write_at(old_size, bytes.substr(ending_size));
    file_.write_at(data_size_, bytes.substr(0, ending_size));
  } catch (const std::system_error&) {
    std::ignore = ftruncate(file_.descriptor(), static_cast<off_t>(old_size));
    throw;
  }
}

std::string File::statistics() const {
  std::string counts;
  for (std::size_t channel = 0; channel < message_counts_.size(); ++channel) {
    counts += encode(static_cast<ChannelId>(channel), message_counts_[channel]);
  }
  constexpr std::uint32_t attachment_count = 0;
  return record(Opcode::statistics,
                std::accumulate(message_counts_.begin(), message_counts_.end(), std::uint64_t{0}),
                schema_count_, static_cast<std::uint32_t>(message_counts_.size()), attachment_count,
                metadata_count_, chunk_count_, std::min(start_ns_, end_ns_), end_ns_, counts);
}

}  // namespace tactus::recorder::mcap
