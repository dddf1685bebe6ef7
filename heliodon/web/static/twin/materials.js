// How surfaces look. Colours are given and mixed as the screen shows them.

import { THREE } from "/static/three/index.js";

const VERTEX = `
  attribute float finish;
  varying vec3 vWorld, vLocal, vNormal;
  varying float vFinish;
  void main() {
    vLocal = position;
    vFinish = finish;
    vNormal = normalMatrix * normal;
    vWorld = (modelMatrix * vec4(position, 1.0)).xyz;
    gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
  }`;

// The same sky, sun and tone curve as the pictures in a study.
const DAYLIGHT = `
  uniform vec4 light;
  uniform vec3 up;
  uniform mat4 toShadow;
  uniform highp sampler2DShadow shadow;
  uniform float lit, cell, cellSize, ambient;
  varying vec3 vWorld, vLocal;
  float clear(vec3 at) { return textureLod(shadow, vec3(at.xy, min(at.z, 0.9999)), 0.0); }
  vec3 widened(vec3 pixel) { return pixel * clamp(1.8 * cell / max(length(pixel.xy), 1e-9), 1.0, 24.0); }
  float reached(vec3 point) {
    vec4 seen = toShadow * vec4(point, 1.0);
    vec3 at = seen.xyz / seen.w * 0.5 + 0.5;
    vec3 across = widened(dFdx(at)), down = widened(dFdy(at));
    if (seen.w <= 0.0 || max(abs(at.x - 0.5), abs(at.y - 0.5)) > 0.495) return 1.0;
    at.z -= cell;
    // Four places within the pixel, or the map's cell if that is larger, smooth the shadow's edge.
    vec3 a = 0.375 * across + 0.125 * down, b = 0.375 * down - 0.125 * across;
    return (clear(at + a) + clear(at - a) + clear(at + b) + clear(at - b)) / 4.0;
  }
  vec3 shaded(vec3 colour, vec3 normal, float lift, float open) {
    float facing = lit * dot(normal, normalize(light.xyz - vWorld * light.w));
    float direct = pow(max(facing, 1e-9), 0.35) * reached(vWorld + normal * lift);
    vec3 seen = mat3(viewMatrix) * normal;
    float sky = ambient * open * (0.98 + 0.1 * dot(normal, up) - 0.11 * seen.x + 0.05 * seen.z);
    return colour * (sky * vec3(0.46, 0.50, 0.59) + direct * vec3(0.56, 0.50, 0.37));
  }`;

const MODEL = `${DAYLIGHT}
  varying float vFinish;
  const vec3 FINISHES[4] = vec3[](
    vec3(1.0, 0.99, 0.97), vec3(0.84, 0.5, 0.39), vec3(0.5, 0.72, 0.42), vec3(0.55, 0.42, 0.32));
  void main() {
    // Files wind their triangles either way, so the side that is seen is the outside.
    vec3 normal = normalize(cross(normalize(dFdx(vWorld)), normalize(dFdy(vWorld))));
    if (vLocal.z < -0.001) discard;
    float open = 1.0 + 0.14 * smoothstep(0.0, 0.14, vLocal.z);
    gl_FragColor = vec4(shaded(FINISHES[int(vFinish + 0.5)], normal, 2.0 * cellSize, open), 1.0);
  }`;

const GROUND = `${DAYLIGHT}
  uniform vec3 colour;
  uniform float rim;
  float line(float away, float pixel) { return 1.0 - smoothstep(0.3, 1.2, away / pixel); }
  float offStep(float value, float every) { return abs(fract(value / every + 0.5) - 0.5) * every; }
  void main() {
    float radius = length(vLocal.xy), bearing = atan(vLocal.x, vLocal.y);
    float pixel = length(fwidth(vLocal.xy)) * 0.6;
    float grid = max(line(offStep(radius, 0.25), fwidth(radius)), line(min(abs(vLocal.x), abs(vLocal.y)), pixel));
    float ticks = max(
      line(radius * offStep(bearing, radians(5.0)), pixel) * step(0.97, radius),
      line(radius * offStep(bearing, radians(30.0)), pixel) * step(0.93, radius));
    vec3 marked = colour * (1.0 - 0.07 * grid - 0.4 * rim * ticks);
    float northMark = min(vLocal.y - 0.87, (0.99 - vLocal.y) * 0.35 - abs(vLocal.x));
    marked = mix(marked, vec3(0.85, 0.2, 0.18), rim * smoothstep(-0.5, 0.5, northMark / pixel));
    gl_FragColor = vec4(shaded(marked, up, 0.0, 1.0), 1.0);
  }`;

// The machine is not to scale, so its lamp does not light it. It is lit from beside the viewer.
const PAINT = `
  uniform vec3 colour;
  uniform float glow;
  varying vec3 vNormal;
  void main() {
    vec3 normal = normalize(vNormal), key = normalize(vec3(-0.45, 0.7, 0.55));
    float level = 0.74 + 0.36 * dot(normal, key);
    float shine = 0.22 * pow(max(dot(normal, normalize(key + vec3(0.0, 0.0, 1.0))), 0.0), 24.0);
    gl_FragColor = vec4(mix(colour * level + shine, colour, glow), 1.0);
  }`;

const BEAM = `
  varying vec3 vLocal, vNormal;
  void main() {
    float strength = pow(abs(normalize(vNormal).z), 0.8) * pow(clamp(0.5 - vLocal.y, 0.0, 1.0), 1.2);
    gl_FragColor = vec4(1.0, 0.78, 0.28, 0.5 * strength);
  }`;

const HALO = `
  varying vec3 vLocal;
  void main() { gl_FragColor = vec4(1.0, 0.8, 0.3, pow(max(1.0 - length(vLocal.xy), 0.0), 2.2)); }`;

function material(fragmentShader, uniforms = {}, options = {}) {
  const made = new THREE.ShaderMaterial({ vertexShader: VERTEX, fragmentShader, uniforms, ...options });
  made.defaultAttributeValues.finish = [0];
  return made;
}

export function rgb(hex) {
  return new THREE.Vector3(...[1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16) / 255));
}

const SEE_THROUGH = { transparent: true, depthWrite: false };
const BEHIND_ITS_EDGES = { polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1 };

export const modelMaterial = (lighting) => material(MODEL, lighting, { side: THREE.DoubleSide, ...BEHIND_ITS_EDGES });
export const edgeMaterial = () => material("void main() { gl_FragColor = vec4(0.15, 0.17, 0.22, 0.4); }", {}, SEE_THROUGH);
export const groundMaterial = (lighting, rim) =>
  material(GROUND, { ...lighting, colour: { value: null }, rim: { value: Number(rim) } });
export const paint = (hex, glow = 0) => material(PAINT, { colour: { value: rgb(hex) }, glow: { value: glow } });
export const beamMaterial = () => material(BEAM, {}, SEE_THROUGH);
export const haloMaterial = () => material(HALO, {}, SEE_THROUGH);
export const depthMaterial = () =>
  material("void main() { gl_FragColor = vec4(1.0); }", {}, { side: THREE.DoubleSide, colorWrite: false });
