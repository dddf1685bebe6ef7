// A browser's first WebGL context can take seconds to make. This worker waits for it, so that the
// page does not.

try {
  new OffscreenCanvas(1, 1).getContext("webgl2", { powerPreference: "low-power" })?.finish();
} finally {
  postMessage("done");
}
