// Giving the user a file.

export const SAVED_FONT = "Helvetica, Arial, sans-serif";

/**
 * @param {string} name
 * @param {Blob} blob
 */
export function download(name, blob) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/**
 * @param {string} svg
 * @param {number} width
 * @param {number} height
 * @returns {Promise<Blob>}
 */
export async function rasterised(svg, width, height) {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  await image.decode();
  // Three pixels for each one chosen: about 300 dots an inch.
  const scale = Math.min(3, 8000 / Math.max(width, height));
  const canvas = Object.assign(document.createElement("canvas"), { width: scale * width, height: scale * height });
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve, reject) => canvas.toBlob((blob) => (blob ? resolve(blob) : reject())));
}

/** @param {URL} address */
export async function fetchedText(address) {
  const response = await fetch(address);
  if (!response.ok) throw new Error(response.statusText);
  return response.text();
}

/**
 * A page that needs no server.
 * @param {string} body
 * @param {Record<string, string>} modules Their sources, by the names that `script` imports.
 * @param {string} script
 */
export function webPage(body, modules, script) {
  const imports = Object.entries(modules).map(([name, code]) => [
    name,
    `data:text/javascript,${encodeURIComponent(code)}`,
  ]);
  const map = `<script type="importmap">${asScript({ imports: Object.fromEntries(imports) })}</script>`;
  return `<!doctype html><meta charset="utf-8"><title>bnviz</title>${map}${body}<script type="module">${script}</script>`;
}

/**
 * A module of this folder with all that it imports, for `webPage`.
 * @param {string} name
 * @param {Record<string, string>} found
 */
export async function moduleSources(name, found = {}) {
  const relative = /from "\.\/(\w+\.js)"/g;
  const code = await fetchedText(new URL(name, import.meta.url));
  found[name] = code.replace(relative, 'from "$1"');
  for (const [, other] of code.matchAll(relative)) if (!(other in found)) await moduleSources(other, found);
  return found;
}

/** @param {unknown} value */
export const asScript = (value) => JSON.stringify(value).replaceAll("<", "\\u003c");
