// What the server takes. A page checks the size itself, since a browser that is still sending hears
// no refusal.

export const LARGEST_MB = 100;
export const MODEL_ENDINGS = ".stl,.obj,.glb,.gltf,.dae,.3mf,.ply";

export const isTooLarge = (file) => file.size > LARGEST_MB * 1e6;
