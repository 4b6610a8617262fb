// The WebSocket to bnviz's own route (app/live/route.py). It connects again by itself whenever it is lost.

const PIECE_BYTES = 2 ** 19;
const MOST_BUFFERED = 2 ** 22;
const SILENCE_MILLISECONDS = 40_000; // the server answers a request for a frame within ten seconds
const [FIRST_RETRY, LAST_RETRY] = [250, 3000];

/**
 * @typedef {object} Listener
 * @property {() => void} opened
 * @property {(message: any) => void} received
 * @property {() => void} lost Also called after each attempt that failed.
 */

export class Connection {
  /** @type {WebSocket | undefined} */
  #socket;
  #sending = Promise.resolve();
  #delay = FIRST_RETRY;
  #timer = 0;

  /**
   * @param {URL} address
   * @param {string} token
   * @param {Listener} listener
   */
  constructor(address, token, listener) {
    this.address = address.href.replace(/^http/, "ws");
    this.token = token;
    this.listener = listener;
    this.#open();
  }

  get isOpen() {
    return this.#socket?.readyState === WebSocket.OPEN;
  }

  close() {
    clearTimeout(this.#timer);
    if (this.#socket) Object.assign(this.#socket, { onopen: null, onmessage: null, onclose: null }).close();
    this.#socket = undefined;
  }

  /**
   * Messages leave in order. One that cannot be sent is dropped, so whoever needs an answer asks again in `opened`.
   * @param {object} message
   * @param {string | ArrayBuffer} body
   */
  send(message, body = "") {
    const socket = this.#socket;
    this.#sending = this.#sending.then(async () => {
      const bytes = joined(`${JSON.stringify(message)}\n`, body);
      for (let start = 0; start < bytes.length && socket?.readyState === WebSocket.OPEN; start += PIECE_BYTES) {
        const piece = new Uint8Array(1 + Math.min(PIECE_BYTES, bytes.length - start));
        piece[0] = Number(start + PIECE_BYTES < bytes.length);
        piece.set(bytes.subarray(start, start + PIECE_BYTES), 1);
        socket.send(piece);
        if (piece[0]) this.#expectAnswer();
        while (socket.bufferedAmount > MOST_BUFFERED && socket.readyState === WebSocket.OPEN) {
          await new Promise((resolve) => setTimeout(resolve, 20));
        }
      }
    });
  }

  askForFrame() {
    if (!this.isOpen) return;
    this.send({ kind: "next" });
    this.#expectAnswer();
  }

  #open() {
    this.#socket = new WebSocket(this.address, ["bnviz", this.token]);
    this.#expectAnswer();
    this.#socket.onopen = () => {
      this.#delay = FIRST_RETRY;
      this.listener.opened();
    };
    this.#socket.onmessage = ({ data }) => {
      clearTimeout(this.#timer);
      this.listener.received(JSON.parse(data));
    };
    this.#socket.onclose = () => this.#retry();
  }

  // A connection that died without a word, as when a laptop slept, shows only by its silence.
  #expectAnswer() {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#retry(), SILENCE_MILLISECONDS);
  }

  #retry() {
    this.close();
    this.#timer = setTimeout(() => this.#open(), this.#delay);
    this.#delay = Math.min(2 * this.#delay, LAST_RETRY);
    this.listener.lost();
  }
}

/** @param {(string | ArrayBuffer)[]} parts */
function joined(...parts) {
  const [head, body] = parts.map((part) =>
    typeof part === "string" ? new TextEncoder().encode(part) : new Uint8Array(part),
  );
  const bytes = new Uint8Array(head.length + body.length);
  bytes.set(head);
  bytes.set(body, head.length);
  return bytes;
}
