// Keeps a view up to date. A stream says when to look, and the view then asks for what it shows.

import { openStream } from "./api.js";

// A stream tells nothing of a backlog, nor of another process's work, so a view also looks unasked.
const LIVE_POLL_MS = 10_000;
const OFFLINE_POLL_MS = 2_000;
const LEAST_REST_MS = 500;
const REST_PER_WORK = 3; // so that a watcher takes little from the filters on a busy service

export class Follower {
  /** @type {WebSocket | null} */
  #socket = null;
  /** @type {unknown} */
  #error = null;
  #dueAt = 0;
  #restedAt = 0;
  #timer = 0;
  #isBusy = false;
  #stopping = new AbortController();
  #view;
  #report;

  /**
   * @param {View} view
   * @param {(isLive: boolean, error: unknown) => void} report Hears of each refresh's outcome.
   */
  constructor(view, report) {
    this.#view = view;
    this.#report = report;
    const { signal } = this.#stopping;
    document.addEventListener("visibilitychange", () => this.refreshNow(), { signal });
    this.#refresh();
  }

  /** For what the user has just done. */
  refreshNow() {
    this.#dueAt = -Infinity;
    this.#schedule();
  }

  stop() {
    this.#stopping.abort();
    clearTimeout(this.#timer);
    // Closing one that is still connecting counts as an error, so that waits for `open`.
    if (this.#isLive) this.#socket?.close();
  }

  get #isLive() {
    return this.#socket?.readyState === WebSocket.OPEN;
  }

  #refreshSoon() {
    this.#dueAt = Math.min(this.#dueAt, 0);
    this.#schedule();
  }

  #schedule() {
    clearTimeout(this.#timer);
    if (this.#isBusy || this.#stopping.signal.aborted || document.hidden) return;
    const at = this.#dueAt < 0 ? 0 : Math.max(this.#dueAt, this.#restedAt);
    this.#timer = setTimeout(() => this.#refresh(), at - performance.now());
  }

  async #refresh() {
    const start = performance.now();
    this.#isBusy = true;
    this.#dueAt = Infinity;
    this.#error = await this.#view.refresh().then(
      () => null,
      (error) => error,
    );
    this.#isBusy = false;
    if (this.#stopping.signal.aborted) return;

    const end = performance.now();
    const pollMs = this.#isLive && !this.#error ? LIVE_POLL_MS : OFFLINE_POLL_MS;
    const restMs = Math.max(LEAST_REST_MS, REST_PER_WORK * (end - start));
    this.#restedAt = end + Math.min(restMs, pollMs);
    this.#dueAt = Math.min(this.#dueAt, end + pollMs);
    if (!this.#error) this.#socket ??= this.#connect();
    this.#schedule();
    this.#report(this.#isLive, this.#error);
  }

  #connect() {
    const socket = openStream(this.#view.stream);
    let hasOpened = false;
    socket.onopen = () => {
      if (this.#stopping.signal.aborted) return socket.close();
      hasOpened = true;
      this.#report(true, this.#error);
      this.#refreshSoon(); // for whatever came before the stream began
    };
    socket.onmessage = () => this.#refreshSoon();
    socket.onclose = () => {
      this.#socket = null;
      if (hasOpened) this.#refreshSoon();
    };
    return socket;
  }
}
