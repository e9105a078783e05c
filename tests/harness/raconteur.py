"""The official Robot Raconteur client, on loopback and without discovery."""

import time

import numpy as np
import RobotRaconteur as RR
import RobotRaconteurCompanion as RRC

from harness.ports import free_port
from harness.processes import wait_until

HALT, JOG, TRAJECTORY, POSITION, VELOCITY, HOMING = range(6)
QUEUED, RUNNING, COMPLETE = 1, 2, 3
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
    transport = RR.TcpTransport(node)
    transport.MaxMessageSize = 100 * 2**20  # for long trajectories
    node.RegisterTransport(transport)
    return node


def url(port, service):
    return f"rr+tcp://127.0.0.1:{port}?service={service}"


def varvalue(value):
    if isinstance(value, str):
        return RR.VarValue(value, "string")
    if isinstance(value, bool):
        return RR.VarValue(value, "bool")
    return RR.VarValue(value, "int32" if isinstance(value, int) else "double")


def plain(value):
    """Without the wrappers: a lone number comes out as a number."""
    data = value.data if isinstance(value, RR.VarValue) else value
    if isinstance(data, dict):
        return {name: plain(item) for name, item in data.items()}
    if isinstance(data, list):
        return [plain(item) for item in data]
    if isinstance(data, np.ndarray):
        return data.item() if data.size == 1 else data.tolist()
    return data


def statuses(generator):
    """Everything that a generator yields until it stops."""
    found = []
    try:
        while True:
            found.append(generator.Next())
    except RR.StopIterationException:
        return found


class Robot:
    """A connected `Robot` service, with the steps that most tests take."""

    def __init__(self, node, port, name, engine=None, login=None):
        """`login` is a user's name and password."""
        self.node, self.port, self.name, self.engine = node, port, name, engine
        self._login = (login[0], {"password": RR.VarValue(login[1], "string")}) if login else ()
        self.service = node.ConnectService(url(port, name), *self._login)
        self._seqno = 0
        self._wires = {}
        self._device = None

    @classmethod
    def start(cls, programs, node, config_text, name, settings="", login=None, **options):
        """Runs the engine with that config and a frontend, and connects to one robot."""
        port = free_port()
        frontend = f"[frontends.robot_raconteur]\nport = {port}\n{settings}\n"
        engine = programs.engine(f"{config_text}\n{frontend}", **options)
        return cls(node, port, name, engine, login)

    def another_client(self, name=None, login=None):
        return Robot(self.node, self.port, name or self.name, self.engine, login)

    def disconnect(self):
        for service in filter(None, (self.service, self._device)):
            self.node.DisconnectService(service)

    def new(self, type_name, **fields):
        """A standard structure, such as `robotics.tool.ToolInfo`."""
        structure = self.node.NewStructure(f"com.robotraconteur.{type_name}", self.service)
        for field, value in fields.items():
            assert hasattr(structure, field), field
            setattr(structure, field, value)
        return structure

    def trajectory(self, times_s, positions, **fields):
        waypoint = self.node.GetStructureType(
            "com.robotraconteur.robotics.trajectory.JointTrajectoryWaypoint", self.service
        )
        waypoints = [waypoint() for _ in times_s]
        for point, time_s, position in zip(waypoints, times_s, positions, strict=True):
            point.time_from_start, point.joint_position = time_s, position
        return self.new("robotics.trajectory.JointTrajectory", waypoints=waypoints, **fields)

    @property
    def device(self):
        """The `<robot>_device` service: actions, events and the emergency stop."""
        self._device = self._device or self.node.ConnectService(
            url(self.port, f"{self.name}_device"), *self._login
        )
        return self._device

    def act(self, action, /, **arguments):
        wrapped = {name: varvalue(value) for name, value in arguments.items()}
        return plain(self.device.run_action(action, wrapped))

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

    def send(self, values, wire="velocity_command", **fields):
        """Sends one sample of a stream, and returns the state that it was based on."""
        if wire not in self._wires:
            self._wires[wire] = getattr(self.service, wire).Connect()
        state = self.state()
        self._seqno += 1
        fields = {"seqno": self._seqno, "state_seqno": state.seqno, "command": values, **fields}
        self._wires[wire].OutValue = self.new("robotics.robot.RobotJointCommand", **fields)
        return state

    def stream_until(self, values, condition, wire="velocity_command", **fields):
        """Streams at about 100 Hz until condition(state), and returns that state."""

        def reached():
            state = self.send(values, wire, **fields)
            time.sleep(0.005)
            return condition(state) and state

        what = f"the stream to {self.name} to take effect"
        return wait_until(reached, what, longest_pause_s=0.005)
