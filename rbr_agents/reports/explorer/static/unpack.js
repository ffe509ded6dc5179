// Reads what packing.py wrote.

async function unpack({ kind, deflated }) {
  const text = atob(deflated);
  const bytes = new Uint8Array(text.length);
  for (let place = 0; place < text.length; place++) bytes[place] = text.charCodeAt(place);
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  if (kind === "json") return new Response(stream).json();
  const arrays = { uint8: Uint8Array, uint16: Uint16Array, uint32: Uint32Array };
  return new arrays[kind](await new Response(stream).arrayBuffer());
}
