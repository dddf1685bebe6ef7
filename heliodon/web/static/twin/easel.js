// The one WebGL renderer, which the panes take turns at. It works off the screen, and a picture is
// fetched only once it is finished. So a slow graphics card never holds up the page, or its STOP.
// With nothing to draw, it asks for no frames.

import { THREE } from "/static/three/index.js";

const waiting = new Set(), drawn = new Set(), linked = new WeakSet();
let renderer, unfinished = null, restorations = 0;
let asked = true; // no frame is asked for until the worker has finished

const worker = new Worker(new URL("warm_up.js", import.meta.url));
worker.onmessage = worker.onerror = (event) => {
  event.preventDefault();
  worker.onmessage = null;
  worker.terminate();
  requestAnimationFrame(step);
};

/** `pane.draw(renderer)` is called soon, and `pane.present(canvas)` when that is finished. */
export function request(pane) {
  waiting.add(pane);
  if (!asked) requestAnimationFrame(step);
  asked = true;
}

export const isWaiting = (pane) => waiting.has(pane);

/** It changes when all that was on the graphics card has been lost. */
export const generation = () => restorations;

function step() {
  try {
    if (renderer === undefined) return start();
    const gl = renderer?.getContext();
    if (unfinished) {
      if (gl.getSyncParameter(unfinished.fence, gl.SYNC_STATUS) === gl.UNSIGNALED) return;
      gl.deleteSync(unfinished.fence);
      unfinished.pane.present(renderer.domElement);
      unfinished = null;
    }
    const [pane] = waiting;
    if (!pane || (renderer && !compiled(pane))) return;
    waiting.delete(pane);
    if (!pane.draw(renderer)) return;
    if (!renderer) return pane.present(null);
    unfinished = { pane, fence: gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0) };
    gl.flush();
  } finally {
    asked = waiting.size > 0 || unfinished !== null;
    if (asked) requestAnimationFrame(step);
  }
}

/** Linking a shader blocks the page. So one is linked in each frame, while nothing is being drawn. */
function compiled(pane) {
  if (drawn.has(pane)) return true;
  pane.prepare();
  renderer.compile(pane.scene, pane.eye.camera);
  const next = renderer.info.programs.find((program) => !linked.has(program));
  if (next) {
    linked.add(next);
    next.getUniforms();
  } else drawn.add(pane);
  return !next;
}

function start() {
  const canvas = document.createElement("canvas");
  const context = canvas.getContext("webgl2", { preserveDrawingBuffer: true, powerPreference: "low-power" });
  renderer = context && new THREE.WebGLRenderer({ canvas, context, alpha: true });
  renderer?.setClearAlpha(0);
  canvas.addEventListener("webglcontextrestored", () => {
    restorations++;
    unfinished = null;
    drawn.forEach(request);
  });
}
