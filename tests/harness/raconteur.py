"""The official Robot Raconteur client, on loopback and without discovery."""

import time

import RobotRaconteur as RR
import RobotRaconteurCompanion as RRC

from harness.processes import free_port, wait_until

HALT, JOG, TRAJECTORY, POSITION, VELOCITY, HOMING = range(6)
ERROR = 0x1
ESTOP = 0x4
ENABLED = 0x20000
READY = 0x40000
COMMUNICATION_FAILURE = 0x200000


def new_node():
    """A private client node. The caller shuts it down."""
    node = RR.RobotRaconteurNode()
    node.Init()
    RRC.RegisterStdRobDefServiceTypes(node)
    node.RegisterTransport(RR.TcpTransport(node))
    return node


def url(port, service):
    return f"rr+tcp://127.0.0.1:{port}?service={service}"


class Robot:
    """A connected `Robot` service, with the steps that most tests take."""

    def __init__(self, node, port, name, engine=None):
        self.node, self.port, self.name, self.engine = node, port, name, engine
        self.service = node.ConnectService(url(port, name))
        self._seqno = 0
        self._wires = {}
        self._device = None

    @classmethod
    def start(cls, programs, node, config_text, name):
        """Runs the engine with that config and a frontend, and connects to one robot."""
        port = free_port()
        engine = programs.engine(f"{config_text}\n[frontends.robot_raconteur]\nport = {port}\n")
        return cls(node, port, name, engine)

    @property
    def device(self):
        """The `<robot>_device` service: actions, events and the emergency stop."""
        self._device = self._device or self.node.ConnectService(
            url(self.port, f"{self.name}_device")
        )
        return self._device

    def state(self):
        return self.service.robot_state.PeekInValue()[0]

    def has(self, flag):
        return bool(self.state().robot_state_flags & flag)

    def wait_for(self, flag):
        wait_until(lambda: self.has(flag), f"flag {flag:#x} on {self.name}")

    def errors(self):
        return " | ".join(error.message for error in self.service.current_errors)

    def set_mode(self, mode):
        self.service.command_mode = HALT
        self.service.command_mode = mode

    def send(self, values, wire="velocity_command"):
        """Sends one sample of a stream, and returns the state that it was based on."""
        if wire not in self._wires:
            self._wires[wire] = getattr(self.service, wire).Connect()
        state = self.state()
        command = self.node.NewStructure(
            "com.robotraconteur.robotics.robot.RobotJointCommand", self.service
        )
        self._seqno += 1
        command.seqno, command.state_seqno, command.command = self._seqno, state.seqno, values
        self._wires[wire].OutValue = command
        return state

    def stream_until(self, values, condition, wire="velocity_command"):
        """Streams at about 100 Hz until condition(state), and returns that state."""

        def reached():
            state = self.send(values, wire)
            time.sleep(0.005)
            return condition(state) and state

        return wait_until(reached, f"the stream to {self.name} to take effect")
