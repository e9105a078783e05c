// A robot's links with their shapes, drawn by three.js over the floor of the line drawing.
import { loadThree, meshParts, primitiveParts } from "./shapes.js";

/** @typedef {import("./robot.js").Robot} Robot */
/** @typedef {import("./types.js").Vector} Vector */

const PLAIN_COLOUR = [0.72, 0.75, 0.8, 1];
const LEAST_MOVE = 5e-4; // in rad or m: less is not worth a new picture
const QUICK_MESH_BYTES = 2 * 1024 * 1024;
const RETRY_MS = 500;
const QUICK_PICTURE_MS = 60;
const MAX_REST_MS = 3000;

/** @type {WeakMap<Robot, Model>} */
const models = new WeakMap();
/** @type {any} one for all robots, since a browser allows only a few */
let renderer = null;
let rendered = ""; // what it shows
let restsUntilMs = 0;

/** @param {import("./types.js").Description} description */
export function hasShapes({ links }) {
  return links.some(({ shapes }) => shapes.length > 0);
}

/**
 * A model is loaded when its robot is first shown, and then kept.
 * @param {Robot} robot
 */
export function modelOf(robot) {
  const model = models.get(robot) || new Model(robot);
  models.set(robot, model);
  return model;
}

/** @param {any} three */
function makeRenderer(three) {
  try {
    const made = new three.WebGLRenderer({ alpha: true, antialias: true });
    made.domElement.className = "model";
    made.domElement.addEventListener("webglcontextrestored", () => { rendered = ""; });
    return made;
  } catch (_) {
    throw new Error("this browser has no WebGL");
  }
}

/**
 * @param {any} object
 * @param {import("./types.js").Pose} pose
 */
function put(object, { position, orientation: { x, y, z, w } }) {
  object.position.copy(position);
  object.quaternion.set(x, y, z, w);
}

/** Without a GPU a picture holds up the page and its stop button, so a slow one earns a rest. */
function restAfterPicture() {
  const startMs = performance.now();
  restsUntilMs = Infinity;
  requestAnimationFrame(() => requestAnimationFrame(() => {
    const nowMs = performance.now();
    restsUntilMs = nowMs + Math.min(3 * (nowMs - startMs - QUICK_PICTURE_MS), MAX_REST_MS);
  }));
}

const wait = () => new Promise((resolve) => setTimeout(resolve, RETRY_MS));

class Model {
  /** @param {Robot} robot */
  constructor(robot) {
    this.robot = robot;
    /** @type {any} the library */
    this.three = null;
    /** @type {any} */
    this.scene = null;
    /** @type {any[]} by link */
    this.frames = [];
    /** @type {any[]} */
    this.bodies = [];
    /** @type {string[]} */
    this.faults = [];
    this.progress = "Loading the shapes";
    this.load().catch(({ message }) => this.faults.push(`The shapes are not drawn: ${message}.`))
      .finally(() => { this.progress = ""; });
  }

  /** Until then nothing is drawn: without a GPU, a picture after each mesh would take long. */
  isLoaded() {
    return this.scene !== null && this.progress === "";
  }

  /** Why the picture is not whole. With nothing to say, it needs no lines. */
  notes() {
    const isLost = this.scene && renderer.getContext().isContextLost();
    const lost = isLost ? "The shapes are not drawn: the browser took WebGL away." : "";
    return [lost, this.progress, ...this.faults].filter(Boolean);
  }

  /**
   * Moves the links, and returns the corners of a box around each shape.
   * @param {number[]} positions of all the robot's joints
   * @returns {Vector[]}
   */
  pose(positions) {
    if (!this.isLoaded()) return [];
    this.robot.description.links.forEach((link, i) => {
      put(this.frames[i], link.origin);
      if (link.joint === null) return;
      const displacement = positions[link.joint] * link.multiplier + link.offset;
      if (link.joint_type === "revolute") this.frames[i].rotateOnAxis(link.axis, displacement);
      else this.frames[i].translateOnAxis(link.axis, displacement);
    });
    this.scene.updateMatrixWorld();
    return this.bodies.flatMap(({ geometry: { boundingBox: { min, max } }, matrixWorld }) =>
      [min.x, max.x].flatMap((x) => [min.y, max.y].flatMap((y) => [min.z, max.z].map((z) =>
        new this.three.Vector3(x, y, z).applyMatrix4(matrixWorld)))));
  }

  /**
   * Draws it as last posed, unless that is the picture already.
   * @param {import("./canvas.js").Canvas} canvas which it covers
   * @param {import("./camera.js").Camera} camera
   * @param {number[]} positions empty if they are not known
   */
  draw(canvas, camera, positions) {
    const { width, height, frame } = canvas;
    if (!this.isLoaded() || width === 0) return;
    if (renderer.domElement.parentNode !== frame) {
      frame.append(renderer.domElement);
      rendered = "";
    }
    const picture = JSON.stringify([width, height, devicePixelRatio, camera,
      positions.map((position) => Math.round(position / LEAST_MOVE))]);
    if (picture === rendered || (rendered !== "" && performance.now() < restsUntilMs)) return;
    rendered = picture;
    restAfterPicture();
    const { domElement: shown } = renderer;
    const [across, down] = [width, height].map((px) => Math.round(px * devicePixelRatio));
    if (shown.width !== across || shown.height !== down) renderer.setSize(across, down, false);
    this.scene.visible = positions.length > 0 || this.robot.description.joints.length === 0;
    renderer.render(this.scene, this.eyeOf(camera, canvas));
  }

  /**
   * The same view as the camera gives the line drawing.
   * @private
   * @param {import("./camera.js").Camera} camera
   * @param {import("./camera.js").Size} size
   */
  eyeOf(camera, size) {
    const [right, top] = [size.width, size.height].map((px) => px / 2 / camera.pxPerMetre(size));
    const far = 2 * (camera.radius + camera.highest - camera.lowest);
    const eye = new this.three.OrthographicCamera(-right, right, top, -top, -far, far);
    eye.position.z = camera.middle();
    eye.rotation.set(Math.PI / 2 - camera.elevation, 0, -camera.azimuth, "ZYX");
    return eye;
  }

  /** @private */
  async load() {
    const three = await loadThree();
    renderer = renderer || makeRenderer(three);
    const { links, meshes } = this.robot.description;
    this.three = three;
    this.scene = new three.Scene();
    this.addLights();
    for (const { parent } of links) {
      const frame = new three.Group();
      (parent === null ? this.scene : this.frames[parent]).add(frame);
      this.frames.push(frame);
    }

    const shapes = links.flatMap((link, i) => link.shapes.map((shape) => ({ shape, link: i })));
    for (const { shape, link } of shapes.filter((one) => one.shape.mesh === null)) {
      this.add(link, shape, primitiveParts(three, shape.kind));
    }
    // One at a time, which leaves the browser's other connections free for a stop.
    for (const [number, name] of meshes.entries()) {
      this.progress = `Loading mesh ${number + 1} of ${meshes.length}`;
      try {
        const bytes = await this.download(number);
        // Reading a large mesh freezes the page, and with it the emergency stop of every robot.
        if (bytes.byteLength > QUICK_MESH_BYTES) {
          this.progress = `${name} is large, so it is read once every robot is at rest`;
          await this.robot.untilAllRest();
        }
        const parts = await meshParts(name, bytes);
        const users = shapes.filter(({ shape }) => shape.mesh === number);
        for (const { shape, link } of users) this.add(link, shape, parts);
      } catch (error) {
        this.faults.push(`${name} is not drawn: ${/** @type {Error} */ (error).message}.`);
      }
    }
  }

  /**
   * @private
   * @param {number} number
   * @returns {Promise<ArrayBuffer>}
   */
  async download(number) {
    const { robot } = this;
    const answer = await robot.connection.fetch(`api/robots/${robot.name}/meshes/${number}`);
    if (answer.status === 503) return wait().then(() => this.download(number));
    if (!answer.ok) throw new Error((await answer.json()).reason);
    return answer.arrayBuffer();
  }

  /** @private */
  addLights() {
    const sky = new this.three.HemisphereLight(0xffffff, 0x606060, 0.75);
    const sun = new this.three.DirectionalLight(0xffffff, 0.3);
    sky.position.set(0, 0, 1);
    sun.position.set(2, -3, 2);
    this.scene.add(sky, sun);
  }

  /**
   * @private
   * @param {number} link
   * @param {import("./types.js").Shape} shape
   * @param {import("./shapes.js").Part[]} parts
   */
  add(link, shape, parts) {
    const { three } = this;
    /** @param {number[] | null} own */
    const paint = (own) => {
      const [red, green, blue, opacity] = own || shape.colour || PLAIN_COLOUR;
      const color = new three.Color(red, green, blue);
      const side = three.DoubleSide; // many meshes have faces that are inside out
      return new three.MeshPhongMaterial({ color, opacity, transparent: opacity < 1, side });
    };
    for (const { geometry, colours } of parts) {
      const paints = colours.map(paint);
      const body = new three.Mesh(geometry, paints.length > 1 ? paints : paints[0]);
      put(body, shape.origin);
      body.scale.copy(shape.size);
      this.frames[link].add(body);
      this.bodies.push(body);
    }
  }
}
