// The shapes of what the server sends, for the type checker. No page loads this file.

/**
 * @typedef {{x: number, y: number, z: number}} Vector
 * @typedef {{orientation: Vector & {w: number}, position: Vector}} Pose
 *
 * @typedef {object} Field
 * @property {string} name
 * @property {string} type
 * @property {string} meaning
 * @property {string} unit
 * @property {unknown} default
 * @property {number | null} minimum
 * @property {number | null} maximum
 * @property {number} length
 * @property {boolean} optional
 * @property {boolean} secret
 * @property {string[]} choices
 *
 * @typedef {object} Joint
 * @property {string} name
 * @property {"revolute" | "prismatic"} type
 * @property {number | null} lower
 * @property {number | null} upper
 * @property {number} velocity
 * @property {number} reduced_velocity
 * @property {string | null} base_axis
 *
 * @typedef {object} Chain
 * @property {string} name
 * @property {number[]} joints
 * @property {Vector[]} axes
 * @property {Vector[]} offsets
 * @property {Pose} flange
 * @property {boolean} is_base
 *
 * @typedef {object} Shape
 * @property {string} kind
 * @property {Pose} origin
 * @property {Vector} size
 * @property {number[] | null} colour
 * @property {number | null} mesh
 *
 * @typedef {object} Link
 * @property {number | null} parent
 * @property {Pose} origin
 * @property {number | null} joint
 * @property {"revolute" | "prismatic"} joint_type
 * @property {Vector} axis
 * @property {number} multiplier
 * @property {number} offset
 * @property {Shape[]} shapes
 *
 * @typedef {{name: string, plugin: string, inputs: string[], parameters: Field[]}} Controller
 *
 * @typedef {object} Signal
 * @property {string} name
 * @property {string} meaning
 * @property {string} unit
 * @property {number} length
 * @property {number | null} minimum
 * @property {number | null} maximum
 * @property {boolean} writable
 * @property {string[]} element_names
 *
 * @typedef {{name: string, meaning: string, arguments: Field[], effect: string}} Action
 *
 * @typedef {object} Description
 * @property {string} manufacturer
 * @property {string} model
 * @property {boolean} simulated
 * @property {Joint[]} joints
 * @property {Chain[]} chains
 * @property {Link[]} links
 * @property {string[]} meshes
 * @property {Controller[]} controllers
 * @property {Signal[]} signals
 * @property {Field[]} parameters
 * @property {Action[]} actions
 * @property {{name: string}[]} events
 *
 * @typedef {{name: string, plugin: string, description: Description}} RobotInfo
 *
 * @typedef {object} Hello
 * @property {number} rate_hz
 * @property {number} unix_offset_ns
 * @property {number} client
 * @property {RobotInfo[]} robots
 * @property {{name: string, healthy: boolean, trouble: string}[]} frontends
 *
 * @typedef {object} State
 * @property {number} time_ns
 * @property {string} command_mode
 * @property {string} operational_mode
 * @property {string} controller_state
 * @property {number[]} joint_position
 * @property {number[]} joint_velocity
 * @property {number[]} joint_position_command
 * @property {number[]} joint_velocity_command
 * @property {Pose[]} kin_chain_tcp
 * @property {number} speed_override
 * @property {number} owner
 * @property {string | null} controller
 *
 * @typedef {object} Status
 * @property {State} state
 * @property {string[]} flags
 * @property {{level: string, title: string, reason: string}[]} problems
 * @property {Record<string, number[] | null>} signals
 * @property {Record<string, number | null>} signal_ages_s
 * @property {Record<string, unknown>} parameters
 * @property {Record<string, Record<string, unknown>>} controller_parameters
 *
 * @typedef {object} Notice
 * @property {number} seqno
 * @property {string} kind
 * @property {string | null} robot
 * @property {number} time_ns
 * @property {string} name
 * @property {unknown} data
 *
 * @typedef {{p50: number, p99: number, max: number}} Distribution
 *
 * @typedef {object} Statistics
 * @property {number} cycles
 * @property {number} missed
 * @property {boolean} realtime
 * @property {number} cpu_percent
 * @property {Distribution & {buckets: [number, number][]}} lateness_us
 *
 * @typedef {{outcome: string, cause: string, reason: string, value: unknown}} Result
 *
 * @typedef {{element: HTMLElement, update: () => void}} View  A part of the page.
 */
export {};
