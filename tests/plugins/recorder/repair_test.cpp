#include "repair.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <fstream>
#include <random>
#include <sstream>

#include "folder_test.hpp"
#include "mcap_reader.hpp"
#include "mcap_records.hpp"

namespace tactus::recorder {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

std::string contents_of(const std::filesystem::path& path) {
  return (std::ostringstream() << std::ifstream(path).rdbuf()).str();
}

class RepairTest : public FolderTest {
 protected:
  /// A file of that many chunks.
  std::string written(std::uint32_t chunks, bool finished = false) const {
    std::filesystem::remove(folder / "model");
    mcap::File file(folder / "model", preamble);
    for (std::uint32_t i = 0; i < chunks; ++i) {
      file.append(mcap::Chunk({{0, i, 1000 + i, "{}"}, {1, i, 1000 + i, R"({"a":1})"}}));
    }
    if (finished) file.finish();
    return contents_of(file.path());
  }

  std::filesystem::path saved(const std::string& bytes) const {
    std::filesystem::remove(folder / "run.mcap.tail");
    std::filesystem::remove(folder / "run.mcap");
    std::ofstream(folder / "run.mcap") << bytes;
    return folder / "run.mcap";
  }

  /// Each state that the file passes through as mcap::File turns `before` into `after`.
  static std::vector<std::string> states_between(std::string before, const std::string& after) {
    const std::size_t old_size = before.size();
    std::vector<std::string> states;
    while (before.size() < after.size()) states.push_back(before += after[before.size()]);
    for (std::size_t at = old_size - mcap::ending_size; at < old_size; ++at) {
      before[at] = after[at];
      if (before != after) states.push_back(before);
    }
    return states;
  }

  void expect_repair_keeps(const std::string& torn, std::uint32_t chunks) const {
    repair(saved(torn));
    ASSERT_EQ(contents_of(folder / "run.mcap"), written(chunks, true)) << torn.size();
    const std::size_t data_size = written(chunks).size() - mcap::ending_size;
    EXPECT_EQ(contents_of(folder / "run.mcap.tail"), torn.substr(data_size));
  }

  mcap::Preamble preamble{
      "tactus 1", {{"Any", "{}"}}, {{"/a", 0}, {"/b", 0}}, {{"about", {{"a", "b"}}}}};
};

TEST_F(RepairTest, GivesTheFileThatTheRecorderWouldHaveFinished) {
  for (const std::uint32_t chunks : {0U, 3U}) {
    const auto path = saved(written(chunks));
    const auto time = std::filesystem::last_write_time(path) - std::chrono::hours(1);
    std::filesystem::last_write_time(path, time);
    EXPECT_EQ(repair(path), "completed " + path.string());
    EXPECT_EQ(contents_of(path), written(chunks, true));
    EXPECT_EQ(std::filesystem::last_write_time(path), time);
    EXPECT_THAT(repair(path), HasSubstr("complete already"));
  }
}

TEST_F(RepairTest, AKillWithinAWriteLosesNoByte) {
  const auto states = states_between(written(2), written(3));
  for (std::size_t i = 0; i < states.size(); i += 7) expect_repair_keeps(states[i], 2);
}

TEST_F(RepairTest, ARepairThatWasKilledCanBeRepeated) {
  const auto states = states_between(written(2), written(2, true));
  for (std::size_t i = 0; i < states.size(); i += 19) expect_repair_keeps(states[i], 2);
  for (const std::size_t lacking : {1U, 39U, 50U}) {  // as it puts a footer in place of a tail
    expect_repair_keeps(written(2).substr(0, written(2).size() - lacking), 2);
  }
}

TEST_F(RepairTest, APowerCutMayLeaveZerosOrHalfAChunk) {
  const std::size_t data_size = written(2).size() - mcap::ending_size;
  expect_repair_keeps(written(3).substr(0, data_size) + std::string(5000, '\0'), 2);
  expect_repair_keeps(written(3).substr(0, data_size + 70), 2);
}

TEST_F(RepairTest, LeavesAloneAFileThatIsBeingWritten) {
  const mcap::File open(folder / "open.mcap", preamble);
  EXPECT_THROW(repair(open.path()), FileInUse);
  const std::ofstream with_no_lock(saved(written(2)), std::ios::app);
  EXPECT_THROW(repair(folder / "run.mcap"), FileInUse);
  EXPECT_EQ(contents_of(folder / "run.mcap"), written(2));
}

TEST_F(RepairTest, CanBeStopped) {
  std::stop_source stop;
  stop.request_stop();
  EXPECT_EQ(repair(saved(written(2)), stop.get_token()), "");
  EXPECT_EQ(contents_of(folder / "run.mcap"), written(2));
}

TEST_F(RepairTest, RefusesAChunkThatClaimsTooMuchRatherThanDropThoseAfterIt) {
  std::string bytes = written(3);
  bytes[written(0).size() - mcap::ending_size + 30] = 1;  // a terabyte, uncompressed
  EXPECT_THAT([&] { repair(saved(bytes)); },
              ThrowsMessage<mcap::DamagedFile>(HasSubstr("and the limit is 67108864")));
  EXPECT_EQ(contents_of(folder / "run.mcap"), bytes);
}

TEST_F(RepairTest, RandomDamageIsRefusedOrLosesNothing) {
  const std::vector<std::string> originals{written(3), written(3, true)};
  int refusals = 0;
  for (unsigned seed = 0; seed < 300; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    std::string bytes = originals[seed % 2];
    const std::size_t at = random() % bytes.size();
    const std::string junk(1 + random() % 8, static_cast<char>(random()));
    bytes.replace(at, seed % 3 == 0 ? random() % 200 : junk.size(), junk);
    try {
      repair(saved(bytes));
    } catch (const std::runtime_error& error) {
      ++refusals;
      EXPECT_THAT(error.what(), testing::ContainsRegex("run.mcap is (damaged|not an|an MCAP)"));
      EXPECT_EQ(contents_of(folder / "run.mcap"), bytes);
      continue;
    }
    mcap::Reader reader(folder / "run.mcap");
    while (reader.next()) EXPECT_EQ(reader.messages().at(1).json, R"({"a":1})");
    EXPECT_TRUE(reader.has_summary());
    const std::string kept = contents_of(folder / "run.mcap").substr(0, reader.offset()) +
                             contents_of(folder / "run.mcap.tail");
    EXPECT_TRUE(bytes.starts_with(kept));
    EXPECT_TRUE(kept.size() + mcap::ending_size >= bytes.size() ||
                contents_of(folder / "run.mcap") == bytes);
  }
  EXPECT_GT(refusals, 100);
}

}  // namespace
}  // namespace tactus::recorder
