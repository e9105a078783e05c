# To the robot, on platform/control. Types, names and order make the md5sum: change none of them.

Header header
uint32 msg_flags
uint32 FLAG_SYNC_PLATFORM=1
uint32 FLAG_SYNC_CORE=2

geometry_msgs/Twist body_vel    # linear.x in mm/s, angular.z in rad/s
float32[4] body_config          # tilt, lift, yaw, pitch in rad
float32[4] body_config_speed    # rad/s; 0 leaves a joint alone, and -1 is unlimited

uint32 body_move_flags
geometry_msgs/Pose2D body_move  # mm and rad, from where the move starts

float32 tail
float32[2] ear_rotate
float32 eyelid_closure
int16 blink_time                # in 20 ms ticks, for one message; negative blinks twice

uint8 lights_max_drive
uint8 lights_dphase
uint8 lights_phase
uint8 lights_amp
int8 lights_off                 # an offset, not a switch
uint16[3] lights_rgb
uint16[18] lights_raw

uint16 sound_index_P1           # for one message, as is the next
uint16 sound_index_P2
