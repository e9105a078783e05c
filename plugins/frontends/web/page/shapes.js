// Makes the geometry of a shape, before it is scaled by the shape's size.

/**
 * @typedef {object} Part
 * @property {any} geometry
 * @property {(number[] | null)[]} colours by material; null where the file gives none
 */

/**
 * The build adds these files to the page's own, if it finds them.
 * @param {string} file
 * @returns {Promise<any>}
 */
function importThree(file) {
  return import(`./three/${file}.js`).catch(() => {
    throw new Error("this engine was built without three.js (libjs-three)");
  });
}

export function loadThree() {
  return importThree("build/three.module");
}

/** @param {string} format */
async function loaderOf(format) {
  const module = await importThree(`examples/jsm/loaders/${format}Loader`);
  return new module[`${format}Loader`]();
}

/**
 * @param {any} three
 * @param {string} kind
 * @returns {Part[]}
 */
export function primitiveParts(three, kind) {
  /** @type {Record<string, () => any>} */
  const makers = {
    box: () => new three.BoxBufferGeometry(1, 1, 1),
    cylinder: () => new three.CylinderBufferGeometry(0.5, 0.5, 1, 32).rotateX(Math.PI / 2),
    sphere: () => new three.SphereBufferGeometry(0.5, 32, 16),
  };
  const geometry = makers[kind]();
  geometry.computeBoundingBox();
  return [{ geometry, colours: [null] }];
}

/**
 * A loader makes a material white if it has a texture, or no colour.
 * @param {any} material
 */
function colourOf({ color }) {
  return color.getHex() === 0xffffff ? null : [...color.toArray(), 1];
}

/**
 * The surfaces of a file's scene, without its lights, cameras and lines.
 * @param {any} scene
 * @returns {Part[]}
 */
function partsOf(scene) {
  /** @type {Part[]} */
  const parts = [];
  scene.updateMatrixWorld();
  scene.traverse((/** @type {any} */ { isMesh, geometry, material, matrixWorld }) => {
    if (!isMesh || !geometry.attributes.position) return;
    const placed = geometry.clone().applyMatrix(matrixWorld);
    // A mirror turns each face inside out, and so its normals must be made anew.
    if (matrixWorld.determinant() < 0) placed.deleteAttribute("normal");
    parts.push({ geometry: placed, colours: [material].flat().map(colourOf) });
  });
  return parts;
}

/**
 * @param {string} name of the file
 * @param {ArrayBuffer} bytes
 * @returns {Promise<Part[]>}
 */
async function parse(name, bytes) {
  if (/\.stl$/i.test(name)) {
    const geometry = (await loaderOf("STL")).parse(bytes);
    geometry.deleteAttribute("normal"); // often all zero
    return [{ geometry, colours: [null] }];
  }
  const text = new TextDecoder().decode(bytes);
  if (/\.obj$/i.test(name)) return partsOf((await loaderOf("OBJ")).parse(text));
  // The loader would fetch each image, from wherever the file says.
  const withoutImages = text.replace(/library_images/g, "unused");
  const { scene } = (await loaderOf("Collada")).parse(withoutImages, "");
  // It turns the scene so that y is up. A URDF takes the coordinates as they stand.
  scene.quaternion.set(0, 0, 0, 1);
  return partsOf(scene);
}

/**
 * @param {string} name of the file
 * @param {ArrayBuffer} bytes
 * @returns {Promise<Part[]>}
 */
export async function meshParts(name, bytes) {
  const parts = (await parse(name, bytes).catch(() => []))
    .filter(({ geometry }) => geometry.attributes.position.count > 0);
  const isSound = parts.every(({ geometry }) =>
    geometry.attributes.position.array.every(Number.isFinite));
  if (parts.length === 0 || !isSound) throw new Error("the file is damaged, or has no triangles");
  for (const { geometry } of parts) {
    if (!geometry.attributes.normal) geometry.computeVertexNormals();
    geometry.computeBoundingBox();
  }
  return parts;
}
