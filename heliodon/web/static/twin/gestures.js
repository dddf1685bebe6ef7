// Mouse, fingers and keys on a picture, as turns, zooms and clicks.

const CLICK_PX = 5, DEG_PER_PX = 0.35, KEY_DEG = 10, KEY_ZOOM = 1.25;
const TURNS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ZOOMS = { "+": KEY_ZOOM, "=": KEY_ZOOM, "-": 1 / KEY_ZOOM };

export function pointIn(element, event) {
  const { left, top } = element.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

export function listen(element, { turn, zoom, click, reset }) {
  const pointers = new Map();
  let pressedAt = null; // null once the press has become a drag or a pinch
  const spread = () => {
    const [[ax, ay], [bx, by]] = pointers.values();
    return Math.max(Math.hypot(ax - bx, ay - by), 1);
  };
  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    element.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, pointIn(element, event));
    pressedAt = pointers.size === 1 ? pointIn(element, event) : null;
  });
  element.addEventListener("pointermove", (event) => {
    if (!pointers.has(event.pointerId)) return;
    const [x, y] = pointIn(element, event), [lastX, lastY] = pointers.get(event.pointerId);
    if (pressedAt && Math.hypot(x - pressedAt[0], y - pressedAt[1]) < CLICK_PX) return;
    pressedAt = null;
    const before = pointers.size > 1 && spread();
    pointers.set(event.pointerId, [x, y]);
    if (before) zoom(spread() / before);
    else turn((x - lastX) * DEG_PER_PX, (y - lastY) * DEG_PER_PX);
  });
  element.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && pressedAt) click(pressedAt);
  });
  element.addEventListener("lostpointercapture", (event) => pointers.delete(event.pointerId));
  const wheel = (event) => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.0015)));
  };
  element.addEventListener("wheel", wheel, { passive: false });
  element.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in TURNS) turn(...TURNS[event.key].map((sign) => sign * KEY_DEG));
    else if (event.key in ZOOMS) zoom(ZOOMS[event.key]);
    else if (event.key === "Home") reset();
    else return;
    event.preventDefault();
  });
}
