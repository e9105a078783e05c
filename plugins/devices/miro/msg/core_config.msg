# To the robot, on core/config. It replaces every word at once, so a zero word turns its part off.

Header header
uint32 msg_flags
uint32 FLAG_UPDATE_SIGNALS=1

uint32 P1_W_signals
uint32 P2B_W_signals
uint32 P2U_W_affect_signals
uint32 P2U_W_express_signals
uint32 P2U_W_action_signals
uint32 P2U_W_body_signals  # bit 0: the controller behind body_move
uint32 P2L_W_signals       # bit 14: the cliff reflex
uint32 P2S_W_signals
std_msgs/ByteMultiArray model_pars
