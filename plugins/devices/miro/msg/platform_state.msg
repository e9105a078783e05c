# From the robot, on platform/state.

Header header
uint32 msg_flags
int32 time_usec
uint16 P1_release
uint8 P1_mode
uint8 P1_error_code
uint32 P1_R_signals   # battery and stall bits
uint32 success_r
uint32 success_w
uint32 seed
uint16 P2_release
uint16 P2_bootloader_release
uint32 serial_number
uint8 P2_mode
uint32 P2C_R_signals
uint32 P2L_R_signals
uint32 P2U_R_signals  # bit 16: a body move is under way
uint8 num_free_stream_buf
uint16 msg_id_of_last_stream_buf_recv
int8 rtc_hrs
int8 rtc_min
int8 rtc_sec
int8 rtc_skew
uint16 P3_release
int16 number_of_loaded_sounds
