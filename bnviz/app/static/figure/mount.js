// Streamlit sends a component's script again with every frame, so this short one fetches the rest once.
// Addresses are relative to the page, so that they hold behind a proxy that serves the app under a path.

async function fetched(address) {
  const response = await fetch(address);
  if (!response.ok) throw new Error(response.statusText);
  return response.text();
}

async function load(addresses) {
  const [html, css, ...scripts] = await Promise.all(addresses.map(fetched));
  // A graph that is saved as a web page takes these sources with it.
  const own = { html, css, js: scripts.join("\n") };
  const source = `const OWN = ${JSON.stringify(own)};\n${own.js}\nexport { Chart, Graph, OWN };`;
  document.head.append(Object.assign(document.createElement("style"), { textContent: css }));
  return import(URL.createObjectURL(new Blob([source], { type: "text/javascript" })));
}

async function show(place) {
  const { data } = place.latest;
  try {
    const { Chart, Graph, OWN } = await (window.bnvizFigures ??= load(data.sources));
    if (!place.querySelector(".bnviz-plot")?.plot) place.innerHTML = OWN.html;
    const host = place.querySelector(".bnviz-plot");
    host.plot ??= new (data.isNetwork ? Graph : Chart)(host);
    host.plot.update(place.latest.data, (click) => place.latest.report(click));
    place.style.minHeight = "";
  } catch (fault) {
    if (place.querySelector(".bnviz-plot")) throw fault;
    delete window.bnvizFigures;
    place.textContent = "This figure could not be loaded from the server. Trying again…";
    clearTimeout(place.retry);
    if (place.isConnected) place.retry = setTimeout(() => show(place), 2000);
  }
}

export default function (component) {
  const place = component.parentElement.querySelector(".bnviz-figure");
  const data = JSON.parse(component.data.json);
  if (!place.latest) place.style.minHeight = data.height;
  place.latest = { data, report: clickReporter(place, data.heard, component.setTriggerValue) };
  show(place);
}
