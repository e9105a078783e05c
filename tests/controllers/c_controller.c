/* A controller in plain C: it takes the first joint to half of its upper limit. */
#include <tactus/controller_abi.h>

#include <stdlib.h>

typedef struct {
  double goal;
} Halfway;

static void add_joint(void* context, const tactus_joint* joint) {
  Halfway* self = context;
  if (self->goal == 0) self->goal = joint->upper / 2;
}

static void* create(const tactus_controller_host* host, const tactus_value* settings,
                    tactus_error* error) {
  Halfway* self = calloc(1, sizeof *self);
  const tactus_describer describer = {
      .struct_size = sizeof describer, .context = self, .add_joint = add_joint};
  (void)settings;
  if (self != NULL && host->use_robot(host->context, NULL, &describer, error) != NULL) return self;
  free(self);
  return NULL;
}

static uint32_t output(void* controller) {
  (void)controller;
  return TACTUS_OUTPUT_POSITION;
}

static void update(void* controller, tactus_control_step* step) {
  step->output[0] = ((const Halfway*)controller)->goal;
}

const tactus_controller_plugin* tactus_controller_entry(void) {
  static const tactus_controller_plugin plugin = {.abi_version = TACTUS_CONTROLLER_ABI_VERSION,
                                                  .struct_size = sizeof plugin,
                                                  .name = "c_controller",
                                                  .create = create,
                                                  .output = output,
                                                  .update = update,
                                                  .destroy = free};
  return &plugin;
}
