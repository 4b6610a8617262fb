// Keeps a tab's work in IndexedDB. The server decides what is kept (app/storage/browser/); this only stores text.

const DATABASE = "bnviz";
const TAB = "bnviz_tab"; // in sessionStorage: the manifest that this tab wrote last
const ENDED = "bnviz_ended"; // in sessionStorage: set on leaving, so a duplicated tab starts without it
const FORGOTTEN = "bnviz_forgotten"; // in localStorage: changes whenever any tab forgets everything
const UNSENT = "bnviz_unsent_text_v1"; // in localStorage: what was typed on Build, until it is in the database
const COOKIE = "bnviz_kept"; // tells the server to wait for the storage before it draws the page
const MOST_CHARACTERS = 150e6;
const OPENING_MILLISECONDS = 10_000;

/**
 * @typedef {{do: "write", manifest: string, needs: string[], parts: Record<string, string>,
 *   drop: Record<string, number>, unread: string[]}} Write
 * @typedef {{do: "read" | "forget"} | Write} Order
 * @typedef {{tab: string, time: number, manifest: string, needs: string[], unread?: string[]}} StoredRecord
 */

export class BrowserStore {
  #name = "";
  #hasWritten = false;
  #forgotten = noted("localStorage", FORGOTTEN);
  #jobs = Promise.resolve();
  #hasUnsent = false;
  isUpToDate = false;

  /** @param {(message: object, body?: string) => void} send */
  constructor(send) {
    this.send = send;
    addEventListener("storage", ({ key }) => key === FORGOTTEN && this.#wasForgotten());
    addEventListener("pagehide", () => this.#hasWritten && note("sessionStorage", ENDED, "1"));
    addEventListener("pageshow", () => this.#hasWritten && note("sessionStorage", ENDED, null));
  }

  // Each session writes under a new name, since a duplicated tab would overwrite its original's manifest.
  begin() {
    this.previous = noted("sessionStorage", TAB);
    this.previousHasEnded = this.#hasWritten || Boolean(noted("sessionStorage", ENDED));
    note("sessionStorage", ENDED, null);
    [this.#name, this.#hasWritten, this.isUpToDate] = [randomName(), false, false];
  }

  /**
   * @param {Order | {do: "wait"} | null} order Null when the storage holds all that the server knows of.
   * @param {boolean} isHeard Whether the server knows of all that the user did.
   */
  obey(order, isHeard) {
    this.isUpToDate = !order;
    if (!order && isHeard && this.#hasUnsent) this.noteUnsentText(null);
    if (!order || order.do === "wait") return;
    const name = this.#name;
    /** @type {(message: object, body?: string) => void} */
    const answer = (message, body) => (name === this.#name ? this.send(message, body) : undefined);
    this.#jobs = this.#jobs.then(async () => {
      try {
        const lacking = order.do === "write" ? await this.#write(order) : [];
        if (order.do === "read") await this.#read(answer);
        if (order.do === "forget") await this.#forget();
        answer({ kind: "done", lacking });
      } catch (fault) {
        const { name, message } = /** @type {Error} */ (fault ?? {});
        answer({ kind: "failed", reason: message || "no reason given", full: name === "QuotaExceededError" });
      }
    });
  }

  /**
   * The way to the server and back to the database takes a moment, which a reload does not wait for.
   * @param {object | null} act
   */
  noteUnsentText(act) {
    this.#hasUnsent = Boolean(act);
    note("localStorage", UNSENT, act && JSON.stringify(act));
  }

  /** @returns {object | null} */
  unsentText() {
    try {
      return JSON.parse(noted("localStorage", UNSENT) ?? "null");
    } catch {
      return null;
    }
  }

  /** @param {(message: object, body?: string) => void} answer */
  async #read(answer) {
    const { saved, texts } = await transact("readonly", (manifests, parts) => readAll(manifests, parts, this.previous));
    const storage = {
      saved,
      previous: this.previous,
      previous_has_ended: this.previousHasEnded,
      was_expected: document.cookie.includes(`${COOKIE}=1`),
      address: location.search,
    };
    if (!saved.length) setCookie(0);
    answer({ kind: "found", storage });
    for (const [digest, text] of texts) answer({ kind: "part", digest }, text);
  }

  /** @param {Write} order */
  async #write(order) {
    if (this.#wasForgotten()) throw new Error("it was emptied in another tab");
    const lacking = await transact("readwrite", (manifests, parts) => writeAll(manifests, parts, this.#name, order));
    if (!lacking.length) {
      this.#hasWritten = true;
      note("sessionStorage", TAB, this.#name);
      setCookie(365 * 24 * 3600);
    }
    return lacking;
  }

  async #forget() {
    note("localStorage", FORGOTTEN, randomName());
    this.#forgotten = noted("localStorage", FORGOTTEN);
    note("sessionStorage", TAB, null);
    this.noteUnsentText(null);
    setCookie(0);
    await transact("readwrite", async (manifests, parts) => [manifests.clear(), parts.clear()]);
  }

  // Whether another tab has just forgotten everything, in which case this one follows.
  #wasForgotten() {
    if (noted("localStorage", FORGOTTEN) === this.#forgotten) return false;
    this.#forgotten = noted("localStorage", FORGOTTEN);
    this.send({ kind: "forgotten" });
    return true;
  }
}

/**
 * A reloaded tab reads its own work and what it could not read before. A new tab reads that of every tab.
 * @param {IDBObjectStore} manifests
 * @param {IDBObjectStore} parts
 * @param {string | null | undefined} previous
 */
async function readAll(manifests, parts, previous) {
  /** @type {StoredRecord[]} */
  const records = await result(manifests.getAll());
  const own = records.find(({ tab }) => tab === previous);
  const isWanted = (/** @type {StoredRecord} */ record) => !own || record === own || own.unread?.includes(record.tab);
  records.sort((a, b) => Number(b === own) - Number(a === own) || b.time - a.time);
  /** @type {Map<string, string>} */
  const texts = new Map();
  let characters = 0;
  for (const digest of new Set(records.filter(isWanted).flatMap(({ needs }) => needs))) {
    const text = await result(parts.get(digest));
    if (typeof text !== "string" || characters + text.length > MOST_CHARACTERS) continue;
    texts.set(digest, text);
    characters += text.length;
  }
  const saved = records.map((each) => ({
    tab: each.tab,
    time: each.time,
    manifest: isWanted(each) ? each.manifest : null,
  }));
  return { saved, texts };
}

/**
 * Returns the parts that the database lacks. Nothing is written unless there are none.
 * @param {IDBObjectStore} manifests
 * @param {IDBObjectStore} store
 * @param {string} tab
 * @param {Write} order
 */
async function writeAll(manifests, store, tab, { manifest, needs, parts, drop, unread }) {
  const unused = new Set(await result(store.getAllKeys()));
  const lacking = needs.filter((digest) => !unused.has(digest) && !(digest in parts));
  if (lacking.length) return lacking;
  for (const [digest, text] of Object.entries(parts)) if (!unused.has(digest)) store.put(text, digest);
  manifests.put({ tab, time: Date.now(), manifest, needs, unread });
  for (const record of await result(manifests.getAll())) {
    if (drop[record.tab] === record.time) manifests.delete(record.tab);
    else for (const digest of record.needs) unused.delete(digest);
  }
  for (const digest of unused) store.delete(digest);
  return [];
}

/**
 * Runs `work` on both stores in one transaction, so that a write is whole or absent.
 * @template Outcome
 * @param {IDBTransactionMode} mode
 * @param {(manifests: IDBObjectStore, parts: IDBObjectStore) => Promise<Outcome>} work
 */
async function transact(mode, work) {
  const opening = indexedDB.open(DATABASE, 1);
  opening.onupgradeneeded = () => {
    opening.result.createObjectStore("manifests", { keyPath: "tab" });
    opening.result.createObjectStore("parts");
  };
  /** @type {Promise<never>} */
  const tooLate = new Promise((_, reject) =>
    setTimeout(reject, OPENING_MILLISECONDS, new Error("its storage does not answer")),
  );
  const database = await Promise.race([result(opening), tooLate]);
  const transaction = database.transaction(["manifests", "parts"], mode);
  const ended = new Promise((resolve) => {
    transaction.oncomplete = transaction.onabort = resolve;
  });
  try {
    const outcome = await work(transaction.objectStore("manifests"), transaction.objectStore("parts"));
    if (/** @type {Event} */ (await ended).type === "abort") throw new Error("the write was broken off");
    return outcome;
  } catch (fault) {
    // The requests of an aborted transaction do not say why; a full disk is only named here.
    throw transaction.error ?? fault;
  } finally {
    database.close();
  }
}

/**
 * @template Value
 * @param {IDBRequest<Value>} request
 * @returns {Promise<Value>}
 */
function result(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/**
 * A browser may refuse these small stores too. The database's own failure then tells the user.
 * @param {"localStorage" | "sessionStorage"} store
 * @param {string} key
 * @param {string | null} value
 */
function note(store, key, value) {
  try {
    if (value === null) window[store].removeItem(key);
    else window[store].setItem(key, value);
  } catch {}
}

/**
 * @param {"localStorage" | "sessionStorage"} store
 * @param {string} key
 */
function noted(store, key) {
  try {
    return window[store].getItem(key);
  } catch {
    return null;
  }
}

/** @param {number} seconds */
function setCookie(seconds) {
  // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API is not there over plain http
  document.cookie = `${COOKIE}=1; path=/; max-age=${seconds}; SameSite=Lax`;
}

function randomName() {
  return Array.from(crypto.getRandomValues(new Uint32Array(3)), (number) => number.toString(36)).join("");
}
