/* A lift in plain C99, written against version 1 of the device ABI. Its code never changes, since
 * every later engine must drive it as it is. It uses each struct and each callback of that version.
 */
#include <tactus/device_abi.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  const tactus_host* host;
  double travel;
  double position;
  double velocity;
} Lift;

static const tactus_field travel_setting = {
    .struct_size = sizeof(tactus_field),
    .type = TACTUS_FIELD_NUMBER,
    .name = "travel",
    .meaning = "How high it goes",
    .unit = "m",
    .default_value = {.kind = TACTUS_VALUE_NUMBER, .number = 0.5},
    .minimum = 0.1,
    .maximum = 2};
static const tactus_field* const settings[] = {&travel_setting};

static const tactus_field text_field = {.struct_size = sizeof(tactus_field),
                                        .type = TACTUS_FIELD_TEXT,
                                        .name = "text",
                                        .meaning = "Any words",
                                        .default_value = {.kind = TACTUS_VALUE_TEXT, .text = ""}};
static const tactus_field* const text_fields[] = {&text_field};

static void* lift_create(const tactus_host* host, const tactus_value* values, tactus_error* error) {
  Lift* lift = calloc(1, sizeof(Lift));
  if (lift == NULL) {
    snprintf(error->message, sizeof error->message, "out of memory");
    return NULL;
  }
  lift->host = host;
  for (uint32_t i = 0; i < values->item_count; ++i) {
    if (strcmp(values->items[i].name, "travel") == 0) lift->travel = values->items[i].number;
  }
  return lift;
}

static int lift_describe(void* device, const tactus_describer* out, tactus_error* error) {
  const Lift* lift = device;
  const uint32_t joints[] = {0};
  const tactus_vector axes[] = {{0, 0, 1}};
  const tactus_vector offsets[] = {{0, 0, 1}, {0.25, 0, 0}};
  (void)error;
  out->set_robot(out->context, &(tactus_robot){.struct_size = sizeof(tactus_robot),
                                               .simulated = 1,
                                               .model = "C lift",
                                               .measures_effort = 1});
  out->add_joint(out->context, &(tactus_joint){.struct_size = sizeof(tactus_joint),
                                               .type = TACTUS_JOINT_PRISMATIC,
                                               .name = "height",
                                               .takes = TACTUS_TAKES_POSITION,
                                               .upper = lift->travel,
                                               .velocity = 1,
                                               .acceleration = 4});
  out->add_chain(out->context, &(tactus_chain){.struct_size = sizeof(tactus_chain),
                                               .joint_count = 1,
                                               .name = "fork",
                                               .joints = joints,
                                               .axes = axes,
                                               .offsets = offsets});
  out->add_signal(out->context, &(tactus_signal){.struct_size = sizeof(tactus_signal),
                                                 .name = "headroom",
                                                 .meaning = "The travel that is left",
                                                 .unit = "m",
                                                 .length = 1});
  out->add_parameter(out->context, &text_field);
  out->add_action(out->context, &(tactus_message){sizeof(tactus_message), 0, "say",
                                                  "Remembers and repeats a text", text_fields, 1});
  out->add_event(out->context, &(tactus_message){sizeof(tactus_message), 0, "said",
                                                 "A text was said", text_fields, 1});
  return 0;
}

static int lift_start(void* device, tactus_error* error) {
  const tactus_host* host = ((Lift*)device)->host;
  (void)error;
  host->log(host->context, TACTUS_LOG_INFO, "the lift has started");
  return 0;
}

static void lift_read(void* device, tactus_feedback* feedback) {
  const Lift* lift = device;
  const double headroom = lift->travel - lift->position;
  feedback->position[0] = lift->position;
  feedback->velocity[0] = lift->velocity;
  feedback->effort[0] = 42;
  lift->host->publish_signal(lift->host->context, 0, &headroom, 1);
}

static void lift_write(void* device, const tactus_setpoint* setpoint) {
  Lift* lift = device;
  if (setpoint->drive == TACTUS_DRIVE_FOLLOW) lift->position = setpoint->position[0];
  lift->velocity = setpoint->velocity[0];
}

static void lift_request(void* device, const tactus_request* request) {
  const tactus_host* host = ((Lift*)device)->host;
  const tactus_value* result = NULL;
  if (request->kind == TACTUS_REQUEST_RUN_ACTION) {
    result = &request->value.items[0];
    host->publish_parameter(host->context, 0, result);
    host->emit_event(host->context, 0, &request->value);
  }
  host->answer(host->context, request->id, TACTUS_DONE, NULL, result);
}

static void lift_stop(void* device) {
  const tactus_host* host = ((Lift*)device)->host;
  host->log(host->context, TACTUS_LOG_INFO, "the lift has stopped");
}

const tactus_device_plugin* tactus_device_entry(void) {
  static const tactus_device_plugin plugin = {.abi_version = TACTUS_DEVICE_ABI_VERSION,
                                              .struct_size = sizeof(tactus_device_plugin),
                                              .name = "c_device",
                                              .summary = "A lift in plain C",
                                              .settings = settings,
                                              .setting_count = 1,
                                              .create = lift_create,
                                              .describe = lift_describe,
                                              .start = lift_start,
                                              .read = lift_read,
                                              .write = lift_write,
                                              .request = lift_request,
                                              .stop = lift_stop,
                                              .destroy = free};
  return &plugin;
}
