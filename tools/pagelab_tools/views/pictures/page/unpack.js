// The bulky parts of a page lie in <script> elements, compressed with zlib and then in base64.

/**
 * @param {string} id
 * @returns {Promise<ArrayBuffer>}
 */
export function unpacked(id) {
  const text = atob(document.getElementById(id).textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).arrayBuffer();
}
