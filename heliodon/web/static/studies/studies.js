export function mountStudies(element) {}
