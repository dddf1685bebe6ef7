// The model on its ground, with the light and the shadow. Each pane has one.
// Lengths are in table radii. The model's frame is east, north and up.

import { THREE } from "/static/three/index.js";
import { generation } from "./easel.js";
import { depthMaterial, edgeMaterial, groundMaterial, modelMaterial, rgb } from "./materials.js";

export const CASTS = 1; // the layer of whatever casts a shadow
const UP = new THREE.Vector3(0, 0, 1);
const PARALLEL_FROM = 8;
const CREASE_DEG = 42, MOST_OUTLINED = 12_000; // finding the edges of more triangles would hold up the page

/** Unpacks what `/ui/twin/model` sends. */
export async function readModel(blob, tableRadiusMm) {
  const bytes = new Uint8Array(await blob.arrayBuffer());
  const end = bytes.indexOf(10);
  const { step_mm, eye_mm, look_deg, remarks } = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)));
  const packed = new Int16Array(bytes.slice(end + 1).buffer);
  const count = packed.length / 4, step = step_mm / tableRadiusMm;
  const positions = new Float32Array(3 * count), finishes = new Float32Array(count);
  for (let corner = 0; corner < count; corner++) {
    for (let axis = 0; axis < 3; axis++) positions[3 * corner + axis] = packed[4 * corner + axis] * step;
    finishes[corner] = packed[4 * corner + 3];
  }
  const geometry = new THREE.BufferGeometry();
  geometry.setAttribute("position", new THREE.BufferAttribute(positions, 3));
  geometry.setAttribute("finish", new THREE.BufferAttribute(finishes, 1));
  geometry.computeBoundingSphere();
  const edges = count / 3 <= MOST_OUTLINED ? new THREE.EdgesGeometry(geometry, CREASE_DEG) : null;
  return { geometry, edges, remarks, lookDeg: look_deg, eye: new THREE.Vector3(...eye_mm).divideScalar(tableRadiusMm) };
}

export class Stand {
  /** The table's frame, and within it the model's, which may be turned half round. */
  table = new THREE.Group();
  turned = new THREE.Group();
  /** The unit vector towards the light, in the table's frame, and how far off it is. */
  towards = UP.clone();
  distance = Infinity;
  lit = false;
  /** Where a person inside stands, and how far east of the equator they look. */
  eye = new THREE.Vector3();
  lookDeg = 0;

  #edges = new THREE.LineSegments(new THREE.BufferGeometry(), edgeMaterial());
  #depth = depthMaterial();
  #map = null;
  #mapped = null;
  #lighting = {
    light: { value: new THREE.Vector4() },
    up: { value: UP.clone() },
    toShadow: { value: new THREE.Matrix4() },
    shadow: { value: null },
    ...Object.fromEntries(["lit", "cell", "cellSize", "ambient"].map((name) => [name, { value: 0 }])),
  };

  constructor({ radius, marked }) {
    this.ground = new THREE.Mesh(new THREE.CircleGeometry(1, 128), groundMaterial(this.#lighting, marked));
    this.ground.scale.setScalar(radius);
    this.model = new THREE.Mesh(new THREE.BufferGeometry(), modelMaterial(this.#lighting));
    this.model.layers.enable(CASTS);
    this.table.add(this.ground, this.turned.add(this.model.add(this.#edges)));
  }

  setModel({ geometry, edges, eye, lookDeg }) {
    this.#edges.geometry.dispose();
    this.#edges.geometry = edges ?? this.#edges.geometry;
    this.#edges.visible = Boolean(edges);
    this.model.geometry.dispose();
    this.model.geometry = geometry;
    Object.assign(this, { eye, lookDeg });
  }

  /** The point of the model or the table that a ray meets, in the model's frame. */
  pick(raycaster) {
    const met = this.model.visible ? raycaster.intersectObjects([this.model, this.ground], false) : [];
    const point = met.length ? this.turned.worldToLocal(met[0].point) : null;
    return point && (met[0].object === this.model || point.length() <= 1) ? point : null;
  }

  setGround(hex) {
    this.ground.material.uniforms.colour.value = rgb(hex);
  }

  /** Call it before each picture. The shadow is found again only if something has moved. */
  shine(renderer, scene, cells) {
    const lighting = this.#lighting, toWorld = this.table.matrixWorld;
    const towards = this.towards.clone().transformDirection(toWorld);
    const parallel = this.distance === Infinity;
    const lamp = parallel ? null : this.towards.clone().multiplyScalar(this.distance).applyMatrix4(toWorld);
    lighting.light.value.set(...(lamp ?? towards), parallel ? 0 : 1);
    lighting.up.value.copy(UP).transformDirection(toWorld);
    lighting.lit.value = Number(this.lit);
    lighting.ambient.value = this.lit ? 1 : 0.66;

    const { geometry, matrixWorld, visible } = this.model;
    const now = [generation(), geometry.id, visible, cells, ...matrixWorld.elements, ...lighting.light.value].join();
    if (now === this.#mapped) return;
    this.#mapped = now;
    const { center, radius } = geometry.boundingSphere.clone().applyMatrix4(matrixWorld);
    const camera = lightCamera(center, 1.03 * radius, lamp, towards);
    lighting.toShadow.value.multiplyMatrices(camera.projectionMatrix, camera.matrixWorldInverse);
    lighting.cell.value = 1 / cells;
    lighting.cellSize.value = (2 * radius) / cells;
    lighting.shadow.value = this.#target(cells).depthTexture;
    scene.overrideMaterial = this.#depth;
    renderer.setRenderTarget(this.#map);
    renderer.render(scene, camera);
    renderer.setRenderTarget(null);
    scene.overrideMaterial = null;
  }

  #target(cells) {
    if (this.#map?.width === cells) return this.#map;
    this.#map?.dispose();
    const depthTexture = new THREE.DepthTexture(cells, cells);
    depthTexture.compareFunction = THREE.LessEqualCompare;
    depthTexture.magFilter = depthTexture.minFilter = THREE.LinearFilter;
    return (this.#map = new THREE.WebGLRenderTarget(cells, cells, { depthTexture, format: THREE.RedFormat }));
  }
}

/** It just holds the model's sphere, and reaches far enough towards the lamp for the table's edge. */
function lightCamera(centre, radius, lamp, towards) {
  const from = lamp ?? centre.clone().addScaledVector(towards, PARALLEL_FROM + radius);
  const away = from.distanceTo(centre), near = Math.max(away - radius - 1, 0.2 * away), far = away + radius;
  const fov = 2 * THREE.MathUtils.radToDeg(Math.asin(Math.min(radius / away, 0.95)));
  const camera = lamp
    ? new THREE.PerspectiveCamera(fov, 1, near, far)
    : new THREE.OrthographicCamera(-radius, radius, radius, -radius, near, far);
  camera.layers.set(CASTS);
  camera.position.copy(from);
  camera.lookAt(centre);
  camera.updateMatrixWorld();
  return camera;
}
