#include "dds_bus.hpp"

#include <fastrtps/utils/IPLocator.h>
#include <fastdds/dds/domain/DomainParticipant.hpp>
#include <fastdds/dds/domain/DomainParticipantFactory.hpp>
#include <fastdds/dds/log/Log.hpp>
#include <fastdds/dds/publisher/DataWriter.hpp>
#include <fastdds/dds/publisher/DataWriterListener.hpp>
#include <fastdds/dds/publisher/Publisher.hpp>
#include <fastdds/dds/subscriber/DataReader.hpp>
#include <fastdds/dds/subscriber/DataReaderListener.hpp>
#include <fastdds/dds/subscriber/SampleInfo.hpp>
#include <fastdds/dds/subscriber/Subscriber.hpp>

#include <algorithm>
#include <atomic>
#include <deque>
#include <list>
#include <map>
#include <mutex>
#include <set>

#include "messages.hpp"
#include "ticker.hpp"

namespace tactus::ros2 {
namespace {

namespace dds = eprosima::fastdds::dds;
namespace rtps = eprosima::fastrtps::rtps;
using Duration = eprosima::fastrtps::Duration_t;

constexpr std::int32_t writer_depth = 100;
constexpr std::int32_t reader_depth = 16;  // a reader holds only what is incomplete or out of turn
constexpr std::size_t max_held_replies = 256;
constexpr std::int64_t discovery_patience_ns = to_ns(30);

Id id_of(const rtps::GUID_t& guid) {
  Id id{};
  std::ranges::copy(guid.entityId.value, std::ranges::copy(guid.guidPrefix.value, id.begin()).out);
  return id;
}

rtps::GUID_t guid_of(const Id& id) {
  rtps::GUID_t guid;
  std::copy_n(id.begin(), rtps::GuidPrefix_t::size, guid.guidPrefix.value);
  std::copy_n(id.begin() + rtps::GuidPrefix_t::size, rtps::EntityId_t::size, guid.entityId.value);
  return guid;
}

Participant participant_of(const Id& id) {
  Participant participant{};
  std::copy_n(id.begin(), participant.size(), participant.begin());
  return participant;
}

/// p/msg/T is p::msg::dds_::T_.
std::string dds_type_of(std::string_view ros_type) {
  std::string type = std::string(ros_type) + "_";
  type.replace(type.rfind('/'), 1, "::dds_::");
  return type.replace(type.find('/'), 1, "::");
}

template <typename Entity>
Entity& made(Entity* entity, const std::string& what) {
  if (entity == nullptr) throw std::runtime_error("Fast DDS could not make " + what);
  return *entity;
}

/// Any type, as a std::string of its encoded bytes.
class EncodedType final : public dds::TopicDataType {
 public:
  explicit EncodedType(const std::string& name) {
    setName(name.c_str());
    m_typeSize = 256;  // where buffers start; they grow
    auto_fill_type_object(false);
    auto_fill_type_information(false);
  }

  bool serialize(void* data, rtps::SerializedPayload_t* payload) override {
    const auto& bytes = *static_cast<const std::string*>(data);
    if (bytes.size() > payload->max_size) return false;
    std::ranges::copy(bytes, payload->data);
    payload->length = static_cast<std::uint32_t>(bytes.size());
    payload->encapsulation = CDR_LE;
    return true;
  }
  bool deserialize(rtps::SerializedPayload_t* payload, void* data) override {
    static_cast<std::string*>(data)->assign(reinterpret_cast<const char*>(payload->data),
                                            payload->length);
    return true;
  }
  std::function<std::uint32_t()> getSerializedSizeProvider(void* data) override {
    return [data] { return static_cast<std::uint32_t>(static_cast<std::string*>(data)->size()); };
  }
  void* createData() override { return new std::string; }
  void deleteData(void* data) override { delete static_cast<std::string*>(data); }
  bool getKey(void* /*data*/, rtps::InstanceHandle_t* /*key*/, bool /*md5*/) override {
    return false;
  }
};

/// Fast DDS would print its errors on standard output, one for each bad packet.
class LogForwarder final : public dds::LogConsumer {
 public:
  explicit LogForwarder(Engine& engine) : engine_(engine) {}

  void Consume(const dds::Log::Entry& entry) override {
    if (due_.is_due(monotonic_ns())) engine_.log(LogLevel::warning, "Fast DDS: " + entry.message);
  }

 private:
  Engine& engine_;
  Ticker due_{1};
};

/// A topic's writer, or that of a service's replies.
class Writer final : public Publisher, public Service, public dds::DataWriterListener {
 public:
  dds::DataWriter* writer = nullptr;  // none if the name is turned off

  bool has_subscribers() const override { return has_readers_; }

  void publish(const std::string& bytes) override {
    if (writer != nullptr) writer->write(const_cast<std::string*>(&bytes));
  }

  // A reply that is written before its reader is matched never reaches that reader.
  void reply(const Caller& caller, std::string bytes) override {
    if (held_.size() == max_held_replies) held_.pop_front();
    held_.push_back({caller, std::move(bytes), monotonic_ns()});
    flush(held_.back().since_ns);
  }

  // Some clients name their request's writer, and not the reader.
  bool knows(const Caller& caller) const override {
    const bool names_reader = guid_of(caller.id).entityId.is_reader();
    const std::scoped_lock lock(mutex_);
    return std::ranges::any_of(readers_, [&](const Id& reader) {
      return names_reader ? reader == caller.id
                          : participant_of(reader) == participant_of(caller.id);
    });
  }

  void flush(std::int64_t now_ns) {
    std::erase_if(held_, [&](const Reply& held) {
      if (!knows(held.caller)) return now_ns - held.since_ns > discovery_patience_ns;
      rtps::WriteParams params;
      params.related_sample_identity().writer_guid(guid_of(held.caller.id));
      params.related_sample_identity().sequence_number(rtps::SequenceNumber_t(held.caller.number));
      writer->write(const_cast<std::string*>(&held.bytes), params);
      return true;
    });
  }

  void on_publication_matched(dds::DataWriter* /*writer*/,
                              const dds::PublicationMatchedStatus& status) override {
    const Id reader = id_of(rtps::iHandle2GUID(status.last_subscription_handle));
    const std::scoped_lock lock(mutex_);
    if (status.current_count_change > 0) readers_.insert(reader);
    if (status.current_count_change < 0) readers_.erase(reader);
    has_readers_ = !readers_.empty();
  }

 private:
  struct Reply {
    Caller caller;
    std::string bytes;
    std::int64_t since_ns = 0;
  };

  mutable std::mutex mutex_;
  std::set<Id> readers_;
  std::atomic<bool> has_readers_ = false;
  std::deque<Reply> held_;
};

class Reader final : public dds::DataReaderListener {
 public:
  Reader(Bus::Handler handler, bool is_service, const Gate::OnRefusal& on_refusal)
      : handler_(std::move(handler)), is_service_(is_service), on_refusal_(on_refusal) {}

  void on_data_available(dds::DataReader* reader) override try {
    for (;;) {
      Sample sample;
      dds::SampleInfo info;
      if (reader->take_next_sample(&sample.bytes, &info) != ReturnCode_t::RETCODE_OK) return;
      if (!info.valid_data) continue;
      const rtps::GUID_t& awaiting = info.related_sample_identity.writer_guid();
      const bool names_reader = is_service_ && awaiting != rtps::GUID_t::unknown();
      sample.sender = id_of(names_reader ? awaiting : info.sample_identity.writer_guid());
      sample.number = info.sample_identity.sequence_number().to64long();
      sample.sent_ns = info.source_timestamp.to_ns();
      sample.arrived_ns = monotonic_ns();
      handler_(std::move(sample));
    }
  } catch (const std::exception& error) {  // it would end the process from this thread
    on_refusal_(std::string("a message that could not be handled: ") + error.what());
  }

 private:
  Bus::Handler handler_;
  bool is_service_;
  const Gate::OnRefusal& on_refusal_;
};

template <typename EndpointQos>
EndpointQos qos_for(Qos qos, std::int32_t depth) {
  EndpointQos given;
  given.reliability().kind =
      qos == Qos::newest ? dds::BEST_EFFORT_RELIABILITY_QOS : dds::RELIABLE_RELIABILITY_QOS;
  given.durability().kind =
      qos == Qos::latched ? dds::TRANSIENT_LOCAL_DURABILITY_QOS : dds::VOLATILE_DURABILITY_QOS;
  // Keeping only the last ones, a writer never waits for a slow reader.
  given.history().kind = dds::KEEP_LAST_HISTORY_QOS;
  given.history().depth = qos == Qos::reliable ? depth : 1;
  given.endpoint().history_memory_policy = rtps::DYNAMIC_RESERVE_MEMORY_MODE;
  given.data_sharing().off();
  return given;
}

dds::DomainParticipantQos participant_qos(const Settings& settings, Gate& gate) {
  dds::DomainParticipantQos qos;
  qos.name(settings.node_name);
  const std::string_view enclave = "enclave=/;";
  qos.user_data().data_vec({enclave.begin(), enclave.end()});
  qos.transport().use_builtin_transports = false;
  qos.transport().user_transports.push_back(make_transport(settings, gate));

  rtps::BuiltinAttributes& discovery = qos.wire_protocol().builtin;
  discovery.discovery_config.leaseDuration = Duration(10, 0);
  discovery.discovery_config.leaseDuration_announcementperiod = Duration(1, 0);
  discovery.readerHistoryMemoryPolicy = rtps::PREALLOCATED_WITH_REALLOC_MEMORY_MODE;
  discovery.writerHistoryMemoryPolicy = rtps::PREALLOCATED_WITH_REALLOC_MEMORY_MODE;
  rtps::Locator_t peers;
  rtps::IPLocator::setIPv4(peers, std::string(loopback_address));
  discovery.initialPeersList.push_back(peers);
  if (settings.address == loopback_address) {
    discovery.metatrafficUnicastLocatorList.push_back(peers);  // and so, no multicast
  } else {
    rtps::IPLocator::setIPv4(peers, "239.255.0.1");  // DDS's group for discovery
    peers.port = qos.wire_protocol().port.getMulticastPort(settings.domain_id);
    discovery.initialPeersList.push_back(peers);
  }
  return qos;
}

class FastDdsBus final : public DdsBus {
 public:
  FastDdsBus(const Settings& settings, Engine& engine, Gate::OnRefusal on_refusal)
      : settings_(settings),
        on_refusal_(std::move(on_refusal)),
        gate_(settings.max_message_bytes, [this](std::string reason) {
          if (is_open_) on_refusal_(std::move(reason));
        }) {
    dds::Log::ClearConsumers();
    dds::Log::RegisterConsumer(std::make_unique<LogForwarder>(engine));
    participant_.reset(dds::DomainParticipantFactory::get_instance()->create_participant(
        settings.domain_id, participant_qos(settings, gate_)));
    if (!participant_) Deleter::stop_logging();
    made(participant_.get(), "a participant in domain " + std::to_string(settings.domain_id));
    publisher_ = &made(participant_->create_publisher({}), "a publisher");
    dds::SubscriberQos until_open;
    until_open.entity_factory().autoenable_created_entities = false;
    subscriber_ = &made(participant_->create_subscriber(until_open), "a subscriber");
  }

  Publisher& advertise(const std::string& name, std::string_view type, Qos qos) override {
    return writer(name.empty() ? "" : "rt" + name, type, qos);
  }

  void subscribe(const std::string& name, std::string_view type, Qos qos,
                 Handler handler) override {
    if (!name.empty()) add_reader("rt" + name, type, qos, std::move(handler), false);
  }

  Service& serve(const std::string& name, std::string_view type, Handler handler) override {
    if (name.empty()) return writers_[""];
    add_reader("rq" + name + "Request", std::string(type) + "_Request", Qos::reliable,
               std::move(handler), true);
    return writer("rr" + name + "Reply", std::string(type) + "_Response", Qos::reliable);
  }

  std::int64_t heard_ns(const Caller& caller) const override {
    return gate_.heard_ns(participant_of(caller.id));
  }

  void open() override {
    is_open_ = true;
    std::vector<Id> readers;
    std::vector<Id> writers;
    for (dds::DataReader* reader : readers_) {
      if (reader->enable() != ReturnCode_t::RETCODE_OK)
        throw std::runtime_error("Fast DDS could not start a reader");
      readers.push_back(id_of(reader->guid()));
    }
    for (const auto& [name, each] : writers_) {
      if (each.writer != nullptr) writers.push_back(id_of(each.writer->guid()));
    }
    writer("ros_discovery_info", "rmw_dds_common/msg/ParticipantEntitiesInfo", Qos::latched)
        .publish(encode_node(id_of(participant_->guid()), settings_.node_name, readers, writers));
  }

  void flush(std::int64_t now_ns) override {
    for (auto& [name, each] : writers_) each.flush(now_ns);
  }

  void close() override {
    const std::int64_t deadline_ns = monotonic_ns() + to_ns(0.5);
    for (auto& [name, each] : writers_) {
      const std::int64_t left_ns = deadline_ns - monotonic_ns();
      if (name.starts_with("rr/") && left_ns > 0)
        each.writer->wait_for_acknowledgments(Duration(0, static_cast<std::uint32_t>(left_ns)));
    }
    participant_.reset();
  }

 private:
  struct Deleter {
    void operator()(dds::DomainParticipant* participant) const {
      participant->delete_contained_entities();
      dds::DomainParticipantFactory::get_instance()->delete_participant(participant);
      stop_logging();
    }
    static void stop_logging() {
      dds::Log::ClearConsumers();
      dds::Log::KillThread();
    }
  };

  dds::Topic& topic(const std::string& name, std::string_view ros_type) {
    const std::string type = dds_type_of(ros_type);
    if (participant_->find_type(type).empty())
      participant_->register_type(dds::TypeSupport(new EncodedType(type)));
    return made(participant_->create_topic(name, type, {}), "the topic " + name);
  }

  /// Robots share the writer of a topic that they share.
  Writer& writer(const std::string& name, std::string_view type, Qos qos) {
    Writer& found = writers_[name];
    if (name.empty() || found.writer != nullptr) return found;
    auto given = qos_for<dds::DataWriterQos>(qos, writer_depth);
    // Readers answer heartbeats, which is how a lost message or a vanished client is noticed.
    given.reliable_writer_qos().times.heartbeatPeriod = Duration(0, 100'000'000);
    found.writer = &made(publisher_->create_datawriter(&topic(name, type), given, &found),
                         "a writer of " + name);
    return found;
  }

  void add_reader(const std::string& name, std::string_view type, Qos qos, Handler handler,
                  bool is_service) {
    Reader& listener = listeners_.emplace_back(std::move(handler), is_service, on_refusal_);
    readers_.push_back(
        &made(subscriber_->create_datareader(
                  &topic(name, type), qos_for<dds::DataReaderQos>(qos, reader_depth), &listener),
              "a reader of " + name));
  }

  const Settings& settings_;
  Gate::OnRefusal on_refusal_;
  std::atomic<bool> is_open_ = false;
  Gate gate_;
  std::map<std::string, Writer> writers_;
  std::list<Reader> listeners_;
  std::vector<dds::DataReader*> readers_;
  // After all that its threads use, so that it goes first.
  std::unique_ptr<dds::DomainParticipant, Deleter> participant_;
  dds::Publisher* publisher_ = nullptr;
  dds::Subscriber* subscriber_ = nullptr;
};

}  // namespace

std::unique_ptr<DdsBus> make_dds_bus(const Settings& settings, Engine& engine,
                                     Gate::OnRefusal on_refusal) {
  return std::make_unique<FastDdsBus>(settings, engine, std::move(on_refusal));
}

}  // namespace tactus::ros2
