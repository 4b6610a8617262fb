// Keeps a tab's work in IndexedDB, and tells the server of Back and Forward.
// The server decides what is kept (see app/storage/browser/); this file only stores and fetches text.

const DATABASE = "bnviz";
const TAB = "bnviz_tab"; // in sessionStorage: the manifest that this tab wrote last
const ENDED = "bnviz_ended"; // in sessionStorage: set on leaving, so a duplicated tab starts without it
const FORGOTTEN = "bnviz_forgotten"; // in localStorage: changes whenever any tab forgets everything
const COOKIE = "bnviz_kept"; // tells the server to wait for the storage before it draws the page
const PAGE_LINK = '[data-testid="stPageLink-NavLink"]';
const MOST_CHARACTERS = 150e6; // Streamlit refuses a message of more than 200 MB
const OPEN_PATIENCE = 10_000;
const BLANK_PATIENCE = 3000;
const FIRST_REPEAT = 1500;

const randomName = () => Array.from(crypto.getRandomValues(new Uint32Array(3)), (n) => n.toString(36)).join("");
const setCookie = (seconds) => (document.cookie = `${COOKIE}=1; path=/; max-age=${seconds}; SameSite=Lax`);

function result(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

// Runs `work` on both stores in one transaction, so that a write is whole or absent.
async function transact(mode, work) {
  const opening = indexedDB.open(DATABASE, 1);
  opening.onupgradeneeded = () => {
    opening.result.createObjectStore("manifests", { keyPath: "tab" });
    opening.result.createObjectStore("parts");
  };
  const tooLate = new Promise((_, reject) => setTimeout(reject, OPEN_PATIENCE, new Error("its storage does not answer")));
  const database = await Promise.race([result(opening), tooLate]);
  try {
    const transaction = database.transaction(["manifests", "parts"], mode);
    const ended = new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error);
    });
    const working = work(transaction.objectStore("manifests"), transaction.objectStore("parts"));
    return (await Promise.all([working, ended]))[0];
  } finally {
    database.close();
  }
}

function read(previous) {
  return transact("readonly", async (manifests, store) => {
    const records = (await result(manifests.getAll())).sort((a, b) => b.time - a.time);
    const own = records.find((record) => record.tab === previous);
    const [saved, parts] = [[], {}];
    let characters = 0;
    for (const { tab, time, manifest, needs } of records) {
      const wanted = own ? tab === own.tab : characters < MOST_CHARACTERS / 2;
      for (const digest of wanted ? needs : []) {
        const text = digest in parts ? undefined : await result(store.get(digest));
        if (text !== undefined) [parts[digest], characters] = [text, characters + text.length];
      }
      saved.push({ tab, time, manifest: wanted ? manifest : null });
    }
    return { saved, parts };
  });
}

// Returns the parts that it lacks. The manifest is written only when there are none.
function write(tab, { manifest, needs, parts, drop }) {
  return transact("readwrite", async (manifests, store) => {
    const held = new Set(await result(store.getAllKeys()));
    const lacking = needs.filter((digest) => !held.has(digest) && !(digest in parts));
    for (const [digest, text] of Object.entries(parts)) store.put(text, digest);
    if (lacking.length) return lacking;
    manifests.put({ tab, time: Date.now(), manifest, needs });
    for (const record of await result(manifests.getAll())) {
      if (drop[record.tab] === record.time) manifests.delete(record.tab);
      else for (const digest of record.needs) held.delete(digest);
    }
    for (const unused of held) store.delete(unused);
    return [];
  });
}

// Streamlit adds a history entry for every change of the address, even one that nobody asked for.
// Back then seems to do nothing. So each thing that the user does may add one entry, and no more.
function allowOneHistoryEntryPerAction() {
  const push = history.pushState.bind(history);
  let allowed = false;
  for (const kind of ["click", "pointerup", "keydown", "change", "drop"]) addEventListener(kind, () => (allowed = true), true);
  addEventListener("popstate", () => (allowed = false));
  history.pushState = (...entry) => {
    if (allowed) push(...entry);
    else history.replaceState(...entry);
    allowed = false;
  };
}

// An update that Streamlit cannot place makes it remove the whole page. The work is kept, so a reload mends that.
function reloadIfBlank() {
  setInterval(() => document.querySelector('[data-testid="stApp"]') || location.reload(), BLANK_PATIENCE);
}

// Streamlit leaves an idle page as it is when the connection returns. If the server has forgotten the tab by then,
// the next click would be lost. Streamlit answers a popstate by drawing the page again, which restores the work.
function redrawOnReconnecting() {
  const app = document.querySelector('[data-testid="stApp"]');
  const redraw = () => app.dataset.testConnectionState === "CONNECTED" && dispatchEvent(new PopStateEvent("popstate"));
  new MutationObserver(redraw).observe(app, { attributeFilter: ["data-test-connection-state"] });
}

class Keeper {
  constructor() {
    this.outbox = [];
    this.queue = Promise.resolve();
    allowOneHistoryEntryPerAction();
    reloadIfBlank();
    redrawOnReconnecting();
    // A message sent while Streamlit changes the page would be answered for the old one, so it waits for the new.
    addEventListener("click", ({ target }) => (this.leaving ||= Boolean(target.closest?.(PAGE_LINK))), true);
    addEventListener("popstate", ({ isTrusted }) => {
      this.leaving = true;
      if (isTrusted) this.tell({ kind: "travelled", address: location.search });
    });
    addEventListener("storage", (event) => event.key === FORGOTTEN && this.later(() => this.wasForgotten()));
    addEventListener("pagehide", () => this.markEnded(true));
    addEventListener("pageshow", () => this.markEnded(false));
  }

  markEnded(ended) {
    if (this.hasWritten) sessionStorage.setItem(ENDED, ended ? "1" : "");
  }

  // Storage is touched by one job at a time, in the order of the server's orders.
  later(job) {
    const session = this.session;
    this.queue = this.queue.then(job).catch((error) => {
      if (session !== this.session) return;
      this.written = undefined;
      this.tell({ kind: "failed", reason: error?.message || "no reason given", full: error?.name === "QuotaExceededError" });
    });
  }

  obey(orders, send, host) {
    [this.send, this.host] = [send, host];
    if (orders.session !== this.session) this.begin(orders);
    const [arrived, heard] = [this.leaving && orders.draw !== this.draw, this.outbox[0]?.id === orders.heard];
    [this.draw, this.leaving] = [orders.draw, this.leaving && !arrived];
    if (heard) this.outbox.shift();
    if (heard || arrived) this.repeat();
    if (orders.forgettings > this.forgettings) this.later(() => this.forget());
    this.forgettings = orders.forgettings;
    if (orders.write) this.later(() => this.keep(orders.write));
    this.later(() => (this.host.dataset.state = orders.read || this.outbox.length ? "busy" : "kept"));
  }

  // A new session on the server knows nothing of this page, be it after a reload or a restart.
  begin({ session, forgettings }) {
    Object.assign(this, { session, forgettings, outbox: [], written: undefined });
    this.later(async () => {
      const previous = sessionStorage.getItem(TAB);
      const previous_has_ended = Boolean(this.hasWritten || sessionStorage.getItem(ENDED));
      sessionStorage.removeItem(ENDED);
      [this.tab, this.forgotten, this.hasWritten] = [randomName(), localStorage.getItem(FORGOTTEN), false];
      const found = await read(previous);
      if (!found.saved.length) setCookie(0);
      this.tell({ kind: "found", storage: { ...found, previous, previous_has_ended } });
    });
  }

  async keep(order) {
    if (this.wasForgotten() || order.manifest === this.written) return;
    // Until the server has answered, its orders are from before it knew.
    if (this.outbox.some(({ kind }) => kind === "failed" || kind === "forgotten")) return;
    const lacking = await write(this.tab, order);
    if (lacking.length) return this.tell({ kind: "lacking", digests: lacking });
    [this.written, this.hasWritten] = [order.manifest, true];
    sessionStorage.setItem(TAB, this.tab);
    setCookie(365 * 24 * 3600);
  }

  async forget() {
    [this.forgotten, this.written] = [randomName(), undefined];
    localStorage.setItem(FORGOTTEN, this.forgotten);
    sessionStorage.removeItem(TAB);
    setCookie(0);
    await transact("readwrite", async (manifests, parts) => [manifests.clear(), parts.clear()]);
  }

  // Whether another tab has just forgotten everything, in which case this one follows.
  wasForgotten() {
    if (localStorage.getItem(FORGOTTEN) === this.forgotten) return false;
    [this.forgotten, this.written] = [localStorage.getItem(FORGOTTEN), undefined];
    this.tell({ kind: "forgotten" });
    return true;
  }

  // A change of page or a dropped connection can lose a message, so each is repeated until it is heard.
  tell(message) {
    if (this.outbox.push({ ...message, id: randomName() }) === 1) this.repeat();
  }

  repeat(delay = FIRST_REPEAT) {
    clearTimeout(this.repeating);
    if (!this.outbox.length || this.leaving) return;
    this.send(this.outbox[0]);
    this.repeating = setTimeout(() => this.repeat(Math.min(2 * delay, 20_000)), delay);
  }
}

export default function ({ data, parentElement, setTriggerValue }) {
  window.bnvizKeeper ??= new Keeper();
  const host = parentElement.querySelector(".bnviz-keeper");
  host.dataset.state = "busy";
  window.bnvizKeeper.obey(JSON.parse(data.json), (message) => setTriggerValue("message", message), host);
}
