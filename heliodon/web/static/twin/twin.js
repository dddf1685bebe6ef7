export function mountTwin(element) {}
