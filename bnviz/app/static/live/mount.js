// The script of the one Streamlit component. Streamlit sends it with every run, so it only loads the modules.

const RETRY_MILLISECONDS = 1000;

/**
 * @typedef {object} Component
 * @property {{assets: string, part?: string, token?: string, run?: string}} data
 * @property {HTMLElement} parentElement
 * @property {(name: string, value: unknown) => void} setTriggerValue
 */

/** @param {Component} component */
export default function ({ data, parentElement, setTriggerValue }) {
  const host = /** @type {HTMLElement} */ (parentElement.querySelector("div"));
  // Relative to the address at which the page was loaded, which holds behind a proxy that serves it under a path.
  const assets = new URL(`${data.assets}/`, performance.getEntriesByType("navigation")[0].name);
  const shared = /** @type {{bnviz?: Promise<typeof import("./page.js")>}} */ (window);
  shared.bnviz ??= import(new URL("live/page.js", assets).href);
  shared.bnviz.then(
    ({ page }) => {
      if (data.part) page.mountPart(data.part, host);
      else
        page.mountConnection(host, `${data.token}`, `${data.run}`, assets, () => setTriggerValue("rerun", Date.now()));
    },
    () => {
      host.textContent = data.part?.endsWith("messages") ? "bnviz could not load its scripts. Trying again…" : "";
      // A browser remembers a module that failed to load, until the page is loaded again.
      if (data.token) setTimeout(() => reloadOnceServed(new URL("live/page.js", assets)), RETRY_MILLISECONDS);
    },
  );
}

/** @param {URL} address */
async function reloadOnceServed(address) {
  const response = await fetch(address).catch(() => undefined);
  if (response?.ok) setTimeout(() => location.reload(), 5 * RETRY_MILLISECONDS);
  else setTimeout(() => reloadOnceServed(address), RETRY_MILLISECONDS);
}
